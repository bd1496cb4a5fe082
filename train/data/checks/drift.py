"""Noticing data that is far from other data: another unit, or an axis that points the other way."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hartool.arrays import Floats
from hartool.blocks import blocks, excerpts, loaded
from hartool.messages import listed
from hartool.recording import Dataset, Signature
from hartool.train.data.channels.sensors import MEASURES, Sensor, sensors
from hartool.train.data.channels.units import usual_factors
from hartool.train.data.checks.wearing import postures_of, turned_axes

# Gravity gives an accelerometer much the same size in every activity; other sensors fall silent at rest.
_ACCELEROMETER_RATIOS = (1 / 4, 4.0)
_OTHER_RATIOS = (1 / 40, 12.0)
_MOST_OUTSIDE = 0.1
_LOOKED_AT = 1 << 21


def signature_of(dataset: Dataset) -> Signature:
    """All that a model remembers of `dataset`."""
    return replace(ranges_of(dataset), postures=postures_of(dataset))


def ranges_of(dataset: Dataset) -> Signature:
    """The channels, rate and ranges of `dataset`. Missing values do not count."""
    width = len(dataset.channels)
    low, high = np.full(width, np.inf), np.full(width, -np.inf)
    count, mean, squares = np.zeros((3, width))
    for _, block in (each for recording in dataset.recordings for each in blocks(recording.samples)):
        rows = np.array(block.T, np.float64, order="C")
        low, high = np.fmin(low, np.fmin.reduce(rows, axis=1)), np.fmax(high, np.fmax.reduce(rows, axis=1))
        missing = np.isnan(rows)
        rows[missing], known = 0, len(block) - np.count_nonzero(missing, axis=1)
        own = rows.sum(axis=1) / np.maximum(known, 1)
        rows -= own[:, None]
        rows[missing], share = 0, known / np.maximum(count + known, 1)
        squares += np.einsum("ij,ij->i", rows, rows) + (own - mean) ** 2 * count * share  # Chan et al. 1979
        count, mean = count + known, mean + (own - mean) * share
    low, high = np.where(count > 0, low, 0.0), np.where(count > 0, high, 0.0)
    return Signature(
        dataset.channels, dataset.rate_hz, low, high, mean, np.sqrt(squares / np.maximum(count, 1))
    )


def size_ratio(sensor: Sensor, new: Signature, known: Signature) -> float | None:
    """How many times larger a sensor's readings are in `new`, if no change of activity would explain it."""
    at = list(sensor.indices)
    sizes = [math.hypot(*s.mean[at], *s.deviation[at]) for s in (new, known)]
    if not all(sizes):
        return None
    least, most = _ACCELEROMETER_RATIOS if sensor.kind == "accelerometer" else _OTHER_RATIOS
    gravity = (
        sensor.kind == "accelerometer"
        and max(abs(s.mean[at]).max() / size for s, size in zip((new, known), sizes, strict=True)) > 0.1
    )
    ratio = sizes[0] / sizes[1]
    stated = new.channels[at[0]].unit and known.channels[at[0]].unit
    return ratio if ratio > most or (ratio < least and (gravity or not stated)) else None


def explained(sensor: Sensor, ratio: float, unit: str) -> str:
    """A ratio in words, with the change of unit that comes nearest to it."""
    size = (
        f"{ratio:,.3g} times"
        if 1 < ratio < 100
        else f"{ratio:,.0f} times"
        if ratio > 1
        else f"1/{1 / ratio:.4g} of"
    )
    conversions = [c for c in usual_factors(MEASURES.get(sensor.kind, "voltage")) if unit in ("", c[1])]
    if conversions:
        scale, known, new = min(conversions, key=lambda c: abs(math.log(c[0] / ratio)))
        if abs(math.log(scale / ratio)) < math.log(1.6):
            return f"{size} the size (the factor from {known} to {new} is {scale:.4g})"
    return f"{size} the size"


def differences(dataset: Dataset, trained: Signature) -> Iterator[str]:
    """Warnings about `dataset`, whose channels are the model's, with the units that were stated for them."""
    seen = ranges_of(dataset)
    names = np.array([channel.name for channel in trained.channels])
    unexplained = np.ones(len(names), bool)
    for sensor in sensors(trained.channels) if not trained.is_table else ():
        if ratio := size_ratio(sensor, seen, trained):
            unexplained[list(sensor.indices)] = False
            unit = trained.channels[sensor.indices[0]].unit
            remedy = "state its unit with --units" if unit else "convert it to the unit of the training data"
            yield (
                f"The data in {listed(names[list(sensor.indices)])} is {explained(sensor, ratio, unit)} "
                f"of the training data. If it is in another unit, {remedy}."
            )
    for axes, warning in turned_axes(postures_of(replace(dataset, channels=trained.channels)), trained):
        if unexplained[axes[:3]].all():
            unexplained[axes] = False
            yield warning
    outside, outside_negated = _share_outside(dataset, trained, 1), _share_outside(dataset, trained, -1)
    distance, distance_negated = abs(seen.mean - trained.mean), abs(seen.mean + trained.mean)
    mirrored = (distance > 2 * trained.deviation) & (distance_negated < distance / 3)
    mirrored |= (outside > _MOST_OUTSIDE) & (outside_negated < outside / 10)
    for at in np.flatnonzero(unexplained & mirrored) if not trained.is_table else ():
        unexplained[at] = False
        yield (
            f"The axis {names[at]} may be negated: its mean is {seen.mean[at]:.3g}, and was "
            f"{trained.mean[at]:.3g} in training. Check that the sensor is worn the same way round."
        )
    if (far := unexplained & (outside > _MOST_OUTSIDE)).any():
        yield (
            f"The data is far from the training data: up to {outside[far].max():.0%} of the values of "
            f"{listed(names[far])} lie outside its range. Check the units and how the sensor is worn."
        )


def _share_outside(dataset: Dataset, trained: Signature, sign: int) -> Floats:
    margin = 0.1 * (trained.high - trained.low) + 1e-6 * abs(trained.mean)
    low, high = np.sort(sign * np.array([trained.low - margin, trained.high + margin]), axis=0)
    rows = sum(len(recording.samples) for recording in dataset.recordings)
    most = (max(_LOOKED_AT * len(recording.samples) // rows, 256) for recording in dataset.recordings)
    parts = [
        part for r, own in zip(dataset.recordings, most, strict=True) for part in excerpts(r.samples, own, 64)
    ]
    counts = [((part < low) | (part > high)).sum(axis=0) for part in map(loaded, parts)]
    share: Floats = np.sum(counts, axis=0) / sum(map(len, parts))
    return share
