"""Noticing a sensor that reads nothing, sticks, is clipped, or reads more than it can. Nothing is repaired."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.messages import Tally, listed, log, shortened
from hartool.recording import Dataset, Recording, Signature
from hartool.train.data.channels.sensors import Sensor, sensors
from hartool.train.data.channels.units import quantity
from hartool.train.data.checks.drift import ranges_of
from hartool.train.data.checks.wild import full_scale_of
from hartool.train.data.selection import batches

_LEAST_ROWS, _SAMPLED_ROWS = 10, 2000
_STUCK_S, _STUCK_ROWS = 2.0, 50
"""A sensor is stuck if it holds its value for both this long and this many samples, or for a whole file."""
_AROUND = 5000
"""The samples on either side of a still stretch that show how the sensor behaves."""
_BUSY_STEPS = 5
"""Noise of less than a step can hide in rounding. Axes that change by this many leave none at rest."""
_NEAR = 0.03
"""The share of a channel's range that counts as next to a value."""
_LEAST_HITS = 5
_LEAST_ALONE = 300
"""A shorter recording is not searched for limits of its own. A longer one must hit them a tenth as often."""
_MUCH, _MUCH_STUCK_S, _MUCH_CLIPPED = 0.01, 30.0, 100
"""A fault is a warning from this share of a recording, and else a note: sound recordings clip a few impacts.

A stuck sensor is one after so many seconds anyway. Clipping is one only from so many values in all."""
_FULL_SCALES = 4
"""Sensors for impacts read up to this many times as much as common ones."""


def report_faults(dataset: Dataset, trained: Signature | None = None) -> None:
    """What was already constant in `trained`, whose channels are those of `dataset`, goes unmentioned."""
    recordings = [recording for recording in dataset.recordings if len(recording.samples)]
    if sum(len(recording.samples) for recording in recordings) < _LEAST_ROWS:
        return
    names = [shortened(channel.name) for channel in dataset.channels]
    expected = np.zeros(len(names), bool) if trained is None else trained.low == trained.high
    sources = list(dict.fromkeys(recording.source for recording in recordings))
    whole = sources[0] if len(sources) == 1 else "The data"
    if dataset.is_table:
        _report_columns(recordings, names, expected, whole)
        return
    tally, seen = Tally(), ranges_of(dataset)
    dead = seen.low == seen.high
    for sensor in sensors(dataset.channels):
        held = [
            f"{names[at]} is {seen.low[at] + 0:.6g}" for at in sensor.indices if dead[at] and not expected[at]
        ]
        text = "{each} in every sample. Check that the sensor was on, and that these are the right columns."
        tally.warn(text, whole, len(held), each=held)
    for batch in batches(replace(dataset, recordings=tuple(recordings))):
        for sensor in sensors(dataset.channels):
            _report_sensor(
                sensor, batch, {at: names[at] for at in sensor.indices if not dead[at]}, trained, tally
            )
    tally.report()


def _report_sensor(
    sensor: Sensor, dataset: Dataset, names: dict[int, str], trained: Signature | None, tally: Tally
) -> None:
    """`names` are those of its axes that are not constant throughout."""
    recordings = dataset.recordings
    edges = np.cumsum([0, *(len(recording.samples) for recording in recordings)])
    axes = {at: np.concatenate([r.samples[:, at] for r in recordings]) for at in sensor.indices}
    live = {name: axes[at] for at, name in names.items()}
    if live and not _may_rest(sensor, dataset):
        _report_stuck(live, recordings, edges, dataset.timebase.rate, sensor.kind == "accelerometer", tally)
    for name, values in live.items():
        _report_clipped(name, values, recordings, edges, tally)
    sampled = np.array([values[:: len(values) // _SAMPLED_ROWS | 1] for values in axes.values()])
    _report_extreme(sensor, dataset, sampled, trained, tally)


def _report_columns(
    recordings: Sequence[Recording], names: Sequence[str], expected: Mask, whole: str
) -> None:
    """A single feature may well be constant, but not all of them."""
    low = np.fmin.reduce([np.fmin.reduce(recording.samples) for recording in recordings])
    high = np.fmax.reduce([np.fmax.reduce(recording.samples) for recording in recordings])
    constant = ~(high > low)
    if constant.all():
        log.warning("%s: every row has the same values. Check that the sensor was on.", whole)
    elif (new := constant & ~expected).any():
        log.info("%s: every row has the same %s.", whole, listed(np.array(names)[new]))


def _report_extreme(
    sensor: Sensor, dataset: Dataset, sampled: Floats, trained: Signature | None, tally: Tally
) -> None:
    """Values that rise by degrees are not wild, but a stretch or a file in another unit does so too."""
    at = list(sensor.indices)
    full_scale = full_scale_of(sensor, dataset.channels[at[0]].unit, sampled)
    if not np.median(np.abs(sampled).max(axis=0)) < full_scale:
        return
    most = max(_FULL_SCALES * full_scale, *([*-trained.low[at], *trained.high[at]] if trained else [0]))
    text = (
        "kept {} far beyond the range of common sensors: {each}. They coarsen all others in fixed point. "
        "Unless they are real, cut them out or correct their unit."
    )
    for recording in dataset.recordings:
        if (beyond := np.abs(own := recording.samples[:, at]) > most).any():
            rows, axes = np.nonzero(beyond)
            first = f"{own[rows[0], axes[0]]:.6g} in {shortened(dataset.channels[at[axes[0]]].name)}"
            place = f"at {recording.start_s + rows[0] / dataset.timebase.rate:.1f} s"
            tally.warn(text, recording.source, len(rows), "value", place, [first])


def _may_rest(sensor: Sensor, dataset: Dataset) -> bool:
    """Whether it is a lone channel such as a temperature or a button, which may hold a value for long."""
    lone = len(sensor.indices) == 1 and len(dataset.channels) > 1
    return lone and quantity(dataset.channels[sensor.indices[0]].unit) != "voltage"


def _runs(same: Mask) -> Ints:
    """(runs, 2): the first row and the end of each run of `_LEAST_ROWS` or more. `same` compares neighbours."""
    for _ in range(_LEAST_ROWS - 2):
        same = same[1:] & same[:-1]
    turns = np.flatnonzero(np.diff(same, prepend=False, append=False))
    return np.asarray(turns.reshape(-1, 2) + np.array([0, _LEAST_ROWS - 1]))


def _report_stuck(
    axes: dict[str, Floats],
    recordings: Sequence[Recording],
    edges: Ints,
    rate: float,
    weighs: bool,
    tally: Tally,
) -> None:
    """`weighs` says that the sensor feels gravity, so that it never reads zero for long."""
    text = "{each} stuck, for {} in all. Check the sensor, or cut those stretches out."
    least = max(_STUCK_ROWS, round(_STUCK_S * rate))
    same = {name: values[1:] == values[:-1] for name, values in axes.items()}
    for mask in same.values():
        mask[edges[1:-1] - 1] = False
    for name, values in axes.items():
        runs, others = _runs(same[name]), [other for key, other in axes.items() if key != name]
        owners = np.searchsorted(edges, runs[:, 0], "right") - 1
        long = runs[:, 1] - runs[:, 0] >= np.minimum(least, np.diff(edges)[owners])
        for (first, end), at in zip(runs[long].tolist(), owners[long].tolist(), strict=True):
            resting = (
                not weighs and len(axes) > 1 and not any(axis[first:end].any() for axis in axes.values())
            )
            if resting and end - first < min(_MUCH_STUCK_S * rate, len(recordings[at].samples)):
                continue  # many gyroscopes give 0 at rest
            if _is_stuck(values, others, first, end, weighs):
                place = f"at {recordings[at].start_s + (first - edges[at]) / rate:.1f} s"
                much = end - first >= min(_MUCH * len(recordings[at].samples), _MUCH_STUCK_S * rate)
                tell = tally.warn if much else tally.note
                tell(text, recordings[at].source, end - first, "value", place, [name])


def _is_stuck(values: Floats, others: Sequence[Floats], first: int, end: int, weighs: bool) -> bool:
    """Whether rest and rounding cannot explain why `values` are all the same from `first` to `end`."""
    if weighs and not any(axis[first:end].any() for axis in (values, *others)):
        return True
    around = np.concatenate([values[max(0, first - _AROUND) : first], values[end : end + _AROUND]])
    steps = np.abs(np.diff(around))
    # A sensor that rounds its noise away, or gates it, also holds still briefly, all the time.
    lengths = np.diff(_runs(steps == 0))
    coarse = lengths[lengths < _STUCK_ROWS].sum() > 0.02 * len(around)
    moves = max((np.abs(np.diff(other[first:end])).mean() for other in others), default=0)
    if not moves or not steps.any():
        return not coarse
    return bool(moves > _BUSY_STEPS * (np.median(steps[steps > 0]) if coarse else steps[steps > 0].min()))


def _report_clipped(
    name: str, values: Floats, recordings: Sequence[Recording], edges: Ints, tally: Tally
) -> None:
    """All the data shows a limit that short files seldom reach, and each file shows one that only it has."""
    pairs = np.flatnonzero(values[1:] == values[:-1])
    rails = _rails(values, pairs)
    cuts, clipped = np.searchsorted(pairs, edges), []
    for at, recording in enumerate(recordings):
        own = values[edges[at] : edges[at + 1]]
        alone = len(recordings) > 1 and not rails and len(own) >= _LEAST_ALONE
        found = _rails(own, pairs[cuts[at] : cuts[at + 1]] - edges[at]) if alone else rails
        hits = sum(int(np.count_nonzero(own == rail)) for rail in found)
        if hits >= (_LEAST_ALONE // 10 if alone else 1):
            clipped.append((recording, hits, [f"{name} at {rail:.4g}" for rail in found]))
    total, among = sum(hits for _, hits, _ in clipped), sum(len(r.samples) for r, _, _ in clipped)
    if total >= max(_MUCH * among, min(_MUCH_CLIPPED, 5 * _MUCH * len(values))):
        tell, text = tally.warn, "{} clipped: {each}. Record with a wider range, the same as on the device."
    else:
        tell, text = tally.note, "{} at the sensor's limit: {each}."
    for recording, hits, limits in clipped:
        tell(text, recording.source, hits, "value", each=limits)


def _rails(values: Floats, pairs: Ints) -> list[float]:
    """The limits at which `values` pile up, and which they reach at speed. At `pairs` a value repeats."""
    if len(pairs) < _LEAST_HITS:
        return []
    low, high, held = values.min(), values.max(), values[pairs]
    near, rails = _NEAR * (high - low), []
    # Interpolation overshoots a limit, so it need not be the extreme.
    for sign, outer in ((-1, held[held < low + 4 * near]), (1, held[held > high - 4 * near])):
        levels, counts = np.unique(outer, return_counts=True)
        if not len(levels) or counts.max() < _LEAST_HITS or not (rail := float(levels[counts.argmax()])):
            continue
        at, inward = np.flatnonzero(values == rail), sign * (rail - values)
        beside = np.count_nonzero(inward < near) - len(at)
        steep = np.count_nonzero(inward[np.maximum(at - 1, 0)] > near)
        piled = beside < len(at) and steep >= _LEAST_HITS
        if (
            piled and len(np.unique(values[:: len(values) // _SAMPLED_ROWS | 1])) > 2 / _NEAR
        ):  # not a few coarse steps
            rails.append(rail)
    return rails
