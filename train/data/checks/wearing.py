"""Noticing axes that are negated or swapped, where the ranges of many wearers are too wide to show it.

A model remembers a sample of short stretches of its training data. New data is compared with them as it is, and
with its axes turned in every way. `benchmarks/wearing.py` counts the hits and the false alarms.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations, product

import numpy as np

from hartool.arrays import Floats
from hartool.blocks import loaded
from hartool.messages import listed
from hartool.recording import Channel, Dataset, Signature
from hartool.train.data.channels.sensors import sensors

_STRETCH_S, _LEAST_ROWS = 2.0, 8
_MOST_STRETCHES, _LEAST_STRETCHES = 256, 10
_WIDTH = 0.15
"""By how much a posture may differ from a known one and still resemble it, in g."""
_COUPLING_WEIGHT = 0.4
"""A correlation of 1 counts as this many g."""
_STRANGE = 8.0
"""The most that one stretch can count against a way of wearing. This and the next three are in nats a stretch."""
_LEAST_GAIN = 0.6
"""By how much another way must fit better."""
_GAIN_IF_NARROW = 0.9
"""And by this share of what the data lacks of the training postures: one activity may mirror another."""
_COST_OF_CHANGE = 0.1
"""Of ways that fit about as well, the one that changes fewest axes is named."""
_SIGNS = [np.array(signs) for signs in product((1.0, -1.0), repeat=3)]

Way = tuple[list[int], Floats]
"""Which axis of the data stands for each of the model's, and with what sign."""


def postures_of(dataset: Dataset) -> Floats | None:
    """(stretches, accelerometers, 9): for x, y and z the mean, the deviation, and the gyroscope's `_coupling`."""
    units = _units(dataset.channels)
    if not units or (stretches := _stretches(dataset)) is None:
        return None
    postures = np.zeros((len(stretches), len(units), 9))
    for at, (accelerometer, gyroscope) in enumerate(units):
        readings = stretches[:, :, accelerometer]
        postures[:, at, :3], postures[:, at, 3:6] = readings.mean(axis=1), readings.std(axis=1)
        if gyroscope:
            postures[:, at, 6:] = _coupling(readings, stretches[:, :, gyroscope])
    return postures if np.isfinite(postures).all() else None


def turned_axes(postures: Floats | None, trained: Signature) -> Iterator[tuple[list[int], str]]:
    """The channels of each sensor that seems turned, and a warning. `postures` are of the model's channels."""
    if postures is None or trained.postures is None or trained.postures.shape[1:] != postures.shape[1:]:
        return
    for at, (accelerometer, gyroscope) in enumerate(_units(trained.channels)):
        new, known = postures[:, at], trained.postures[:, at]
        if len(known) < _LEAST_STRETCHES or not (size := np.median(np.linalg.norm(known[:, :6], axis=1))):
            continue
        weights = np.repeat([1 / size, 1 / size, _COUPLING_WEIGHT], 3)
        new, known = new * weights, known * weights
        if np.linalg.norm(new[:, :3].std(axis=0)) + np.linalg.norm(new[:, 3:6].mean(axis=0)) < _WIDTH:
            continue  # one still posture may simply be a new one
        ways = [(list(order), signs) for order in permutations(range(3)) for signs in _SIGNS]
        turned = [np.hstack([new[:, order] * signs, new[:, 3:6][:, order]]) for order, signs in ways]
        if way := _better_way(ways, turned, known[:, :6]):
            yield accelerometer + gyroscope, _in_words(way, [trained.channels[a].name for a in accelerometer])
        elif gyroscope:
            turned = [np.hstack([new[:, :6], new[:, 6:] * signs]) for signs in _SIGNS]
            if way := _better_way(ways[: len(_SIGNS)], turned, known):
                yield gyroscope, _in_words(way, [trained.channels[a].name for a in gyroscope])


def _units(channels: Sequence[Channel]) -> list[tuple[list[int], list[int]]]:
    """The channels of each accelerometer, and those of the gyroscope with the same place in order, if any."""
    triads = [sensor for sensor in sensors(channels) if len(sensor.indices) == 3]
    gyroscopes = (list(sensor.indices) for sensor in triads if sensor.kind == "gyroscope")
    return [(list(s.indices), next(gyroscopes, [])) for s in triads if s.kind == "accelerometer"]


def _stretches(dataset: Dataset) -> Floats | None:
    """(stretches, samples, channels), evenly from all over the data."""
    length = max(_LEAST_ROWS, round(_STRETCH_S * dataset.timebase.rate))
    edges = np.cumsum([0, *(len(recording.samples) // length for recording in dataset.recordings)])
    if dataset.is_table or edges[-1] < _LEAST_STRETCHES:
        return None
    chosen = np.linspace(0, edges[-1], min(edges[-1], _MOST_STRETCHES), endpoint=False).astype(int)
    owners = np.searchsorted(edges, chosen, "right") - 1
    starts = (chosen - edges[owners]) * length
    pieces = [dataset.recordings[at].samples[a : a + length] for at, a in zip(owners, starts, strict=True)]
    return np.array([loaded(piece) for piece in pieces], np.float64)


def _coupling(acceleration: Floats, rotation: Floats) -> Floats:
    """(stretches, 3): the correlation of each angular rate with the turning of gravity about that axis.

    A gyroscope swings as much to either side, so only this shows its signs.
    """
    span = acceleration.shape[1] // _LEAST_ROWS
    down, rate = (s[:, span:] - s[:, :-span] for s in (acceleration.cumsum(axis=1), rotation.cumsum(axis=1)))
    turn, rate = np.cross(down[:, span:], down[:, :-span]), rate[:, span:] + rate[:, :-span]
    turn, rate = (each - each.mean(axis=1, keepdims=True) for each in (turn, rate))
    sizes = np.linalg.norm(turn, axis=1) * np.linalg.norm(rate, axis=1)
    return np.asarray((turn * rate).sum(axis=1) / np.where(sizes > 0, sizes, 1))


def _misfits(postures: Floats, known: Floats) -> tuple[float, float]:
    """How unlikely `postures` are among `known`, and `known` among them, by Gaussian kernel densities."""
    squares = (postures**2).sum(axis=1)[:, None] + (known**2).sum(axis=1) - 2 * postures @ known.T
    likeness = np.exp(-np.clip(squares / (2 * _WIDTH**2), 0, 4 * _STRANGE))
    forth, back = (-np.log(likeness.mean(axis=axis) + np.exp(-_STRANGE)).mean() for axis in (1, 0))
    return float(forth), float(back)


def _better_way(ways: Sequence[Way], turned: Sequence[Floats], known: Floats) -> Way | None:
    """`turned` are the postures in each of `ways`, of which the first changes nothing."""
    forth, back = np.array([_misfits(postures, known) for postures in turned]).T
    changes = np.array([np.not_equal(order, range(3)).sum() + (signs < 0).sum() for order, signs in ways])
    best = int((forth + _COST_OF_CHANGE * changes).argmin())
    lacking = max(0.0, back[best] - _misfits(known, known)[1])
    return ways[best] if forth[0] - forth[best] > _LEAST_GAIN + _GAIN_IF_NARROW * lacking else None


def _in_words(way: Way, names: Sequence[str]) -> str:
    order, signs = way
    swapped = [names[at] for at in range(3) if order[at] != at]
    negated = [names[at] for at, sign in sorted(zip(order, signs, strict=True)) if sign < 0]
    if swapped:
        fault = f"axes {listed(swapped)} may be swapped" + f", and {listed(negated)} negated" * bool(negated)
    else:
        fault = f"{'axes' if len(negated) > 1 else 'axis'} {listed(negated)} may be negated"
    return (
        f"The {fault}: turned back, the data is much more like the training data. "
        "Check that the sensor is worn the same way round."
    )
