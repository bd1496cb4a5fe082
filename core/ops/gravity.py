"""Splitting acceleration into gravity and body motion with a state-variable low-pass filter.

    band += frequency * (x - low) - damping * band
    low += frequency * band

Unlike a direct-form biquad, this form keeps its precision when the poles are close to 1. The state starts at
the first sample, so a sensor at rest is settled at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from hartool.arrays import Array
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, State, require

FRACTION_BITS = 14
"""Bits below a count in the integer filter's state."""
_LONGEST_RESPONSE = 1 << 21


@dataclass(frozen=True, eq=False)
class Gravity(Op):
    """Replaces each of `signals` by its body motion, and appends its gravity as a new signal."""

    kind = "gravity"
    signals: tuple[int, ...]
    frequency: float
    damping: float

    @classmethod
    def design(cls, signals: tuple[int, ...], cutoff: float) -> "Gravity":
        """The poles of a second-order Butterworth filter, with `cutoff` in cycles a sample, at most 0.05."""
        pole = np.exp(2 * np.pi * cutoff * np.exp(0.75j * np.pi))
        return cls(signals, frequency=float(abs(1 - pole)), damping=float(1 - abs(pole) ** 2))

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        _check(self.signals, self.frequency, self.damping, given)
        return Port(given.width + len(self.signals))

    def names(self, given: Sequence[str]) -> Sequence[str]:
        bodies = [f"body_{name}" if at in self.signals else name for at, name in enumerate(given)]
        return [*bodies, *(f"gravity_{given[at]}" for at in self.signals)]

    def step(self, state: State, values: Array) -> tuple[State, Array]:
        from scipy.signal import lfilter

        chosen = values[:, self.signals]
        if not len(values):
            return state, np.hstack([values, chosen])
        origin, delays = state or (chosen[0].copy(), np.zeros((2, len(self.signals))))
        poles = denominator(self.frequency, self.damping)
        low, delays = lfilter([self.frequency**2], poles, chosen - origin, axis=0, zi=delays)
        signals = np.hstack([values, low + origin])
        signals[:, self.signals] = chosen - origin - low
        return (origin, delays), signals


@dataclass(frozen=True, eq=False)
class FixedGravity(FixedOp):
    """The coefficients are Q32, so that each product is one SMMLAR."""

    kind = "fixed_gravity"
    signals: tuple[int, ...]
    frequency: int
    damping: int

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        frequency, damping = self.frequency / 2**32, self.damping / 2**32
        _check(self.signals, frequency, damping, given)
        low, band = _l1_gains(frequency, damping)
        # Starting at the first sample is the same as having seen it for ever, so the gains still hold.
        # Each of the three roundings acts like an input of half a unit divided by `frequency`.
        rounding = 3 / frequency
        largest = max(1 + low, band) * ((SAMPLE_BOUND << FRACTION_BITS) + rounding)
        require(largest < 2**31, "the state fits 32 bits")
        return self.port(given.width + len(self.signals), SAMPLE_BOUND)

    @property
    def settling_samples(self) -> int:
        """After a step, the error is under 1% of it from this many samples on."""
        return int(np.ceil(2 * np.log(0.01 / np.sqrt(2)) / np.log1p(-self.damping / 2**32)))


def _check(signals: tuple[int, ...], frequency: float, damping: float, given: Port) -> None:
    require(signals and len(set(signals)) == len(signals), "it has distinct signals")
    require(all(0 <= signal < given.width for signal in signals), "its signals exist")
    require(0 < frequency < 0.5 and 0 < damping < 0.5, "its coefficients are between 0 and 0.5")
    require(_response_length(frequency, damping) <= _LONGEST_RESPONSE, "its response dies away")


def denominator(frequency: float, damping: float) -> list[float]:
    return [1.0, frequency**2 + damping - 2, 1 - damping]


def _response_length(frequency: float, damping: float) -> float:
    """Samples until the impulse response has fallen by e to the 20."""
    radius = float(np.abs(np.roots(denominator(frequency, damping))).max())
    return 20 / (1 - radius) if radius < 1 else float("inf")


@cache
def _l1_gains(frequency: float, damping: float) -> tuple[float, float]:
    """The largest `low` and `band` that any input within 1 can cause: the L1 norms of their responses."""
    low, band, x = 0.0, 0.0, 1.0
    low_gain = band_gain = 0.0
    for _ in range(int(_response_length(frequency, damping))):
        band += frequency * (x - low) - damping * band
        low += frequency * band
        low_gain, band_gain, x = low_gain + abs(low), band_gain + abs(band), 0.0
    return low_gain, band_gain
