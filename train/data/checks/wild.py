"""Finding values that no sensor read, such as a lost decimal point or a logger's 9999, and taking them out.

One such value would set the scale of its sensor, and leave no resolution for the others. A real peak can be as far
from the usual values, so distance alone does not tell. But a real signal gets there by degrees: its sizes form a
ladder with no wide gap, and each rung has a neighbour in time. A wild value lies beyond the top of that ladder.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.blocks import any_row, joined, mapped, patched, rows_where
from hartool.blocks import blocks as blocks_of
from hartool.messages import Tally, shortened
from hartool.recording import Channel, Dataset, Signature
from hartool.train.data.channels.matching import locate
from hartool.train.data.channels.sensors import Sensor, sensors
from hartool.train.data.channels.units import factor

_GAP = 6.0
"""The widest step of the ladder, as a ratio."""
_FEATURE_GAP = 12.0
"""Features such as energies are squares, and have longer tails."""
_CROWD, _CROWD_GAP = 10, 100.0
"""More values than this beyond the gap may be a rare class or state, unless they are beyond the wider gap too."""
_USUAL = 0.9
"""The ladder starts at this quantile."""
_MOST_WILD = 0.25
"""A file with a larger share is in another unit and is judged alone, unless they are all one value."""
_FULL_SCALES = {"g": 16.0, "deg/s": 2000.0, "mV": 10.0}
"""What common sensors can read is never wild: a tap may be over in one sample."""
_SAMPLED_ROWS = 20_000
_FINEST_STEP = 0.01
"""Of rungs that are within this share of each other, only the lowest and the highest are kept."""

Columns = Sequence[Floats]
"""The samples of one file or recording: an array for each channel."""


@dataclass(frozen=True, eq=False)
class Wild:
    """The wild values of one channel in one block."""

    block: int
    channel: int
    rows: Ints


def find_wild(
    blocks: Sequence[Columns], channels: Sequence[Channel], timed: bool, trained: Signature | None = None
) -> list[Wild]:
    """In order of block and first row. Nothing within the ranges of `trained` is wild."""
    groups = sensors(channels) if timed else [Sensor("other", (at,)) for at in range(len(channels))]
    known = _known_ranges(channels, trained)
    numbers = [number for number, block in enumerate(blocks) if len(block) and len(block[0])]
    with np.errstate(over="ignore", invalid="ignore"):
        found = [
            wild
            for sensor in (groups if numbers else ())
            for wild in _of_sensor(blocks, numbers, sensor, channels[sensor.indices[0]].unit, timed, known)
        ]
    return sorted(found, key=lambda wild: (wild.block, wild.rows[0]))


def warn_of(wild: Wild, values: Floats, name: str, source: str, line: int | str, tally: Tally) -> None:
    """`values` are the channel's, and `line` is where its first wild one is."""
    text = "took {} as missing, far beyond all other readings: {each}. Check what wrote them."
    first = f"{values[wild.rows[0]]:.10g} in {shortened(name)}"
    tally.warn(text, source, len(wild.rows), "wild value", line, [first])


def without_wild(dataset: Dataset, tally: Tally, trained: Signature | None = None) -> Dataset:
    """`dataset` with its wild values interpolated or, in a feature table, missing."""
    recordings, rate = list(dataset.recordings), dataset.rate_hz
    blocks = [[r.samples[:, at] for at in range(len(dataset.channels))] for r in recordings]
    for wild in find_wild(blocks, dataset.channels, rate is not None, trained):
        recording, values = recordings[wild.block], blocks[wild.block][wild.channel]
        number = round(recording.start_s * (rate or 1)) + wild.rows[0] + 1
        place = f"{'sample' if rate else 'row'} {number}"
        warn_of(wild, values, dataset.channels[wild.channel].name, recording.source, place, tally)
        sound = np.setdiff1d(np.clip([wild.rows - 1, wild.rows + 1], 0, len(values) - 1), wild.rows)
        between = np.interp(wild.rows, sound, values[sound]) if rate else np.nan
        samples = patched(mapped(_as_float, recording.samples), wild.rows, between, wild.channel)
        recordings[wild.block] = replace(recording, samples=samples)
    return replace(dataset, recordings=tuple(recordings))


def _as_float(values: Floats) -> Floats:
    return np.asarray(values, np.float64)


def _known_ranges(channels: Sequence[Channel], trained: Signature | None) -> Floats:
    """(channels, 2): the least and most of training, in the units of `channels`. NaN where unknown."""
    ranges = np.full((len(channels), 2), np.nan)
    for own, at in enumerate(locate(trained.channels, channels) if trained else ()):
        if trained and at is not None:
            scale = factor(trained.channels[own].unit, channels[at].unit) or 1.0
            ranges[at] = scale * trained.low[own], scale * trained.high[own]
    return ranges


def _of_sensor(
    blocks: Sequence[Columns], numbers: Sequence[int], sensor: Sensor, unit: str, timed: bool, known: Floats
) -> Iterator[Wild]:
    axes = [mapped(_as_float, joined([blocks[number][at] for number in numbers])) for at in sensor.indices]
    beyond = _beyond(axes, sensor, unit, timed, known[list(sensor.indices)])
    if not any(map(len, beyond)):
        return
    edges = np.cumsum([0, *(len(blocks[number][0]) for number in numbers)])
    cuts = [np.searchsorted(rows, edges) for rows in beyond]
    for place, number in enumerate(numbers):
        own = [
            rows[cut[place] : cut[place + 1]] - edges[place] for rows, cut in zip(beyond, cuts, strict=True)
        ]
        most, length = max(map(len, own)), len(blocks[number][0])
        marks = {
            value
            for at, r in zip(sensor.indices, own, strict=True)
            for value in blocks[number][at][r[:_CROWD]]
        }
        if not timed or most <= _MOST_WILD * length or (len(marks) == 1 and most < length):
            yield from (Wild(number, at, r) for at, r in zip(sensor.indices, own, strict=True) if len(r))
        elif len(numbers) > 1:
            yield from _of_sensor(blocks, [number], sensor, unit, timed, known)


def _beyond(axes: list[Floats], sensor: Sensor, unit: str, timed: bool, known: Floats) -> list[Ints]:
    """The rows of each axis that are wild."""
    none = [np.zeros(0, np.intp)] * len(axes)
    sampled = np.array([values[:: len(values) // _SAMPLED_ROWS | 1] for values in axes])
    sampled = sampled[:, np.isfinite(sampled).all(axis=0)]
    if not sampled.size:
        return none
    middles = np.quantile(sampled, 0.5, axis=1, method="lower")
    axes = [mapped(partial(_distances, middle), values) for values, middle in zip(axes, middles, strict=True)]
    full_scale = full_scale_of(sensor, unit, sampled) if timed else 0.0
    usual = float(np.quantile(np.abs(sampled - middles[:, None]).max(axis=0), _USUAL, method="lower"))
    if not usual:  # it mostly holds one value, as a flag does, so the others are measured against each other
        moving = (block[block > 0] for values in axes for _, block in blocks_of(values))
        moved = np.concatenate([own[:: len(own) // _SAMPLED_ROWS | 1] for own in moving])
        usual = float(
            max(np.abs(middles).max(), np.quantile(moved, 0.5, method="lower") if len(moved) else 0)
        )
        usual = min(usual, full_scale or usual)
    reach = max(usual, float(np.nan_to_num(np.abs(known - middles[:, None])).max()))
    gap = _GAP if timed else _FEATURE_GAP
    least = 1.05 * full_scale + np.abs(middles).max() if full_scale else 0.0
    if not reach or not any(any_row(partial(np.less, gap * reach), values) for values in axes):
        return none
    reach = _climbed(axes, reach, gap, least, timed)
    if sensor.kind != "accelerometer":  # gravity vouches for that unit, but another may be misstated
        least = min(least, _CROWD_GAP * reach)
    beyond = [rows_where(partial(np.less, max(gap * reach, least)), values) for values in axes]
    if not full_scale and sum(map(len, beyond)) > _CROWD:
        reach = _climbed(axes, reach, _CROWD_GAP, least, timed)
        beyond = [rows_where(partial(np.less, _CROWD_GAP * reach), values) for values in axes]
    return beyond


def _distances(middle: float, values: Floats) -> Floats:
    return np.asarray(np.abs(values - middle))


def _climbed(distances: Sequence[Floats], reach: float, gap: float, least: float, timed: bool) -> float:
    """The top of the ladder that starts at `reach`. A step may always go up to `least`."""
    found = []
    for values in (block for each in distances for _, block in blocks_of(each, 2 * timed)):
        at = np.flatnonzero(values > reach)
        if timed:  # a value counts for no more than its larger neighbour
            at = at[(at > 0) & (at < len(values) - 1)]
        own = np.sort(np.fmin(values[at], np.fmax(values[at - 1], values[at + 1])) if timed else values[at])
        own = own[own > reach]
        steps = np.floor(np.log(own) / _FINEST_STEP)
        found.append(own[(np.diff(steps, prepend=-np.inf) > 0) | (np.diff(steps, append=np.inf) > 0)])
    rungs = np.concatenate(found)
    while (top := rungs[rungs <= max(gap * reach, least)].max(initial=0)) > reach:
        reach, rungs = float(top), rungs[rungs > top]
    return reach


def full_scale_of(sensor: Sensor, unit: str, sampled: Floats) -> float:
    """What common sensors can read, in `unit`, or 0 if that is unknown.

    Gravity shows the unit of an accelerometer, in the (axes, samples) of `sampled`.
    """
    scales = (size * (factor(name, unit) or 0) for name, size in _FULL_SCALES.items())
    gravity = float(np.median(np.linalg.norm(sampled, axis=0))) if sensor.kind == "accelerometer" else 0.0
    return max(scales) or (_FULL_SCALES["g"] * gravity if math.isfinite(gravity) else 0.0)
