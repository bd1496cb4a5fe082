"""What a set of heartbeat features is, and what the sets share."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import Arithmetic

POSITION_BITS = 8
"""Bits below a sample in a position between samples."""
MEAN_BITS = 12
"""Bits below a sample in a slow mean of intervals."""


@dataclass(frozen=True)
class Grid:
    """Where a beat's wave is read from the signal. `first` and `stride` have POSITION_BITS below a sample."""

    first: int
    """Relative to the beat."""
    stride: int
    length: int

    @property
    def behind(self) -> int:
        """Whole samples that it needs before the beat."""
        return -(self.first >> POSITION_BITS)


class Describer:
    """A set of features, with its memory of the beats so far."""

    width: ClassVar[int]
    amplitudes: ClassVar[int] = 0
    """This many of its last features are in the signal's unit. The others have none."""

    def __init__(self, rate_hz: float, floor: Any, arithmetic: Arithmetic) -> None:
        """`floor` is 256 times the amplitude that counts as none."""
        self.rate_hz, self.floor, self.arithmetic = rate_hz, floor, arithmetic

    @staticmethod
    def grid(rate_hz: float) -> Grid:
        raise NotImplementedError

    def describe(self, waves: Array, before: Ints, after: Ints) -> Array:
        """(beats, width), from one beat or more: their waves, and the intervals around them in samples."""
        raise NotImplementedError


def interpolate(lower: Array, upper: Array, positions: Ints, arithmetic: Arithmetic) -> Array:
    """The values at `positions`, from those at the samples on either side."""
    part = positions & (1 << POSITION_BITS) - 1
    return np.asarray(lower + arithmetic.shift((upper - lower) * part, POSITION_BITS))


class RunningMean:
    """An exponential mean of intervals over 2 to the `bits` beats, or over all while there are fewer."""

    def __init__(self, bits: int) -> None:
        self._bits, self._count, self._mean = bits, 0, 0

    def before_each(self, intervals: Ints) -> Ints:
        """The mean, with MEAN_BITS, that each interval met. The very first meets itself."""
        means = []
        for interval in (intervals << MEAN_BITS).tolist():
            self._count += 1
            self._mean = self._mean or interval
            means.append(self._mean)
            self._mean += interval - self._mean >> min(self._count.bit_length() - 1, self._bits)
        return np.array(means, np.int64)
