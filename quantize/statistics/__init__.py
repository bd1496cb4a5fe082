"""Integer definitions of the statistics, under the same names as their float definitions.

Sums are exact, and are kept multiplied by the length instead of being divided by it. The C may therefore add
them up in any order, and share them between overlapping windows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import bit_length, log2_q15, rounding_shift, wide
from hartool.statistics import Definition
from hartool.system.discovery import import_all

Q10, Q14 = 2.0**-10, 2.0**-14
MEAN_BITS = 13
"""Bits below a count in the precise mean."""


def reciprocal(length: int) -> int:
    """1 / length in Q31."""
    return (2**31 + length // 2) // length


class FixedSignal:
    """The segments of one signal, (segments, length) in counts, with the results that statistics share."""

    def __init__(self, values: Array, floor: int) -> None:
        self.values = values
        self.floor = floor
        """Times the length."""
        self.length: int = values.shape[1]
        self._shared: dict[Callable[[FixedSignal], Array], Array] = {}

    def shared(self, compute: Callable[["FixedSignal"], Array]) -> Array:
        """`compute(self)`, computed once."""
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        return self._shared[compute]

    def per_sample(self, total: Array) -> Array:
        """`total` / length, with MEAN_BITS of fraction."""
        return wide((total * reciprocal(self.length)) >> (31 - MEAN_BITS))

    def covariance(self, other: "FixedSignal") -> Array:
        """Times the length squared."""
        return wide(self.length * (self.values * other.values).sum(axis=1) - self.sum * other.sum)

    @cached_property
    def sum(self) -> Array:
        return wide(self.values.sum(axis=1))

    @cached_property
    def mean(self) -> Array:
        return rounding_shift(self.per_sample(self.sum), MEAN_BITS)

    @cached_property
    def variance(self) -> Array:
        """Times the length squared."""
        return self.covariance(self)

    @cached_property
    def log_spread(self) -> Array:
        """Q15, of the variance plus the floor squared."""
        return log2_q15(self.variance + self.floor**2)

    @cached_property
    def exponent(self) -> Array:
        """One count of `normalised` is 2 to the (exponent - MEAN_BITS) counts of the signal."""
        centre = self.per_sample(self.sum)
        peak = np.abs((self.values << MEAN_BITS) - centre[:, None]).max(axis=1)
        return wide(np.maximum(bit_length(peak) - 13, 0))

    @cached_property
    def normalised(self) -> Array:
        """Centred, and scaled by a power of two for each segment to within 8,193. SMLAWB does both."""
        exponent = self.exponent[:, None]
        return wide((self.values << MEAN_BITS >> exponent) - (self.per_sample(self.sum)[:, None] >> exponent))

    def log_amplitude(self, amplitude: Array) -> Array:
        """Q10, of an amplitude times the length."""
        return wide((log2_q15(amplitude + self.floor) - log2_q15(self.floor)) >> 5)

    def log_power(self, power: Array, floor: int | None = None) -> Array:
        """Q10, of a power times the length squared, or of one in the same unit as `floor`."""
        floor = self.floor**2 if floor is None else floor
        return wide((log2_q15(power + floor) - log2_q15(floor)) >> 6)


@dataclass(frozen=True)
class FixedStatistic:
    define: Callable[..., Array]
    unit: Callable[[int], float]
    """The value of one count, for segments of a given length."""


_STATISTICS: dict[str, FixedStatistic] = {}


def defines(unit: float | Callable[[int], float]) -> Callable[[Definition], Definition]:
    """Register a function, whose results fit int16, as the statistic of its name."""

    def register(define: Definition) -> Definition:
        _STATISTICS[define.__name__] = FixedStatistic(define, unit if callable(unit) else lambda length: unit)
        return define

    return register


def fixed_statistic(name: str) -> FixedStatistic:
    import_all(__name__)
    return _STATISTICS[name]
