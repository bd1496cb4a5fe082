"""Choosing how many counts of a 16-bit sample stand for one unit of each channel."""

from collections.abc import Sequence

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.graph import SAMPLE_BOUND
from hartool.graph.encoding import Encoding
from hartool.messages import counted, listed, log
from hartool.recording import Signature
from hartool.train.data.channels.sensors import Sensor, sensors

HEADROOM = 1.5
"""Samples saturate at between this and twice this multiple of the largest training sample."""
_FAR = 8
"""A channel whose middle is this many times its range from 0 is counted from its middle."""
_LARGEST = 1e30


def choose_encoding(signature: Signature, counts_per_unit: Sequence[float] = ()) -> Encoding:
    """Powers of two, the same for the axes of a sensor, unless the device's `counts_per_unit` are given."""
    names = np.array([channel.name for channel in signature.channels])
    if (huge := np.maximum(-signature.low, signature.high) > _LARGEST).any():
        raise InputError(f"{listed(names[huge])} has values beyond {_LARGEST:g}.", "Remove those rows.")
    groups = _groups(signature)
    zero: Floats = np.zeros(len(names))
    if counts_per_unit:
        counts = _given(counts_per_unit, groups, len(names))
        largest: Floats = peaks(signature, zero) * counts
        if (clipped := np.maximum(-signature.low, signature.high) * counts > SAMPLE_BOUND).any():
            log.warning(
                "At these counts per unit, %s reaches %.0f counts, and a sample holds 32,767. The rest is clipped.",
                *(listed(names[clipped]), largest[clipped].max()),
            )
    else:
        middle = (signature.low + signature.high) / 2
        far = np.abs(middle) > _FAR * (signature.high - signature.low)
        for sensor in groups:
            far[list(sensor.indices)] &= sensor.kind != "accelerometer"
        zero = _single(np.where(far, middle, 0))
        largest = peaks(signature, zero)
        counts = 2 ** np.floor(np.log2(SAMPLE_BOUND / HEADROOM / np.maximum(largest, 1 / _LARGEST)))
        # A converter's own counts are pushed as they are.
        raw = np.array([channel.unit == "counts" for channel in signature.channels]) & ~far
        counts[(largest == 0) | (raw & (largest <= SAMPLE_BOUND))] = 1
    return Encoding(zero, _single(counts), _single(signature.mean))


def peaks(signature: Signature, zero: Floats) -> Floats:
    """For each channel, the largest distance from `zero` on any axis of its sensor."""
    largest: Floats = np.maximum(zero - signature.low, signature.high - zero)
    for sensor in _groups(signature):
        largest[list(sensor.indices)] = largest[list(sensor.indices)].max()
    return largest


def _groups(signature: Signature) -> Sequence[Sensor]:
    if signature.is_table:
        return [Sensor("other", (index,)) for index in range(len(signature.channels))]
    return sensors(signature.channels)


def _given(values: Sequence[float], groups: Sequence[Sensor], channels: int) -> Floats:
    if not all(1 / _LARGEST < value < _LARGEST for value in values):
        raise InputError(
            f"--counts-per-unit cannot be {listed(f'{value:g}' for value in values)}.",
            "Give positive numbers, such as 4096 for an accelerometer with 4,096 counts a g.",
        )
    counts = np.empty(channels)
    if len(values) in (1, channels):
        counts[:] = values
    elif len(values) == len(groups):
        for sensor, value in zip(groups, values, strict=True):
            counts[list(sensor.indices)] = value
    else:
        raise InputError(
            f"--counts-per-unit has {len(values)} numbers, for {counted(channels, 'channel')} "
            f"of {counted(len(groups), 'sensor')}.",
            "Give one number for all, one for each sensor, or one for each channel.",
        )
    return counts


def _single(values: Floats) -> Floats:
    return values.astype(np.float32).astype(np.float64)
