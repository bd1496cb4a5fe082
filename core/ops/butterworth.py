"""A third-order Butterworth low-pass filter on every signal, with a gain of 1 at rest:

    y = g (x + 3 x1 + 3 x2 + x3) - a1 y1 - a2 y2 - a3 y3,    where 8 g = 1 + a1 + a2 + a3

The state starts at the first sample.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, State, require, require_array

LEAST_CUTOFF, MOST_CUTOFF = 0.005, 0.45
"""In cycles a sample."""
COEFFICIENT_BITS = 29
FRACTION_BITS = 12
"""Bits below a count in the integer filter's state."""
_RESPONSE = 4096
_MOST_RADIUS = 0.99
"""Of a pole. The response then falls by e to the 40 within `_RESPONSE` samples."""


@dataclass(frozen=True, eq=False)
class Butterworth(Op):
    kind = "butterworth"
    feedback: Floats
    """a1, a2 and a3"""

    @classmethod
    def design(cls, cutoff: float) -> "Butterworth":
        from scipy.signal import butter

        return cls(butter(3, 2 * cutoff)[1][1:])

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require_array(self.feedback, np.float64, (3,), "feedback")
        _require_stable(self.feedback)
        return given

    def step(self, state: State, values: Array) -> tuple[State, Array]:
        from scipy.signal import lfilter

        if not len(values):
            return state, values
        origin, delays = state or (values[0].copy(), np.zeros((3, values.shape[1])))
        filtered, delays = lfilter(*transfer(self.feedback), values - origin, axis=0, zi=delays)
        return (origin, delays), filtered + origin


@dataclass(frozen=True, eq=False)
class FixedButterworth(FixedOp):
    """The coefficients are Q29, and their products are summed in 64 bits."""

    kind = "fixed_butterworth"
    feedback: Ints

    @property
    def gain(self) -> int:
        return ((1 << COEFFICIENT_BITS) + sum(self.feedback.tolist())) // 8

    def output(self, given: Port) -> Port:
        from scipy.signal import lfilter

        given.require_vector(SAMPLE_BOUND)
        require_array(self.feedback, np.int32, (3,), "feedback")
        feedback = self.feedback / 2**COEFFICIENT_BITS
        _require_stable(feedback)
        zeros, poles = transfer(feedback)
        signal, rounding = (np.abs(lfilter(b, poles, np.eye(1, _RESPONSE)[0])).sum() for b in (zeros, [1.0]))
        # The gain is rounded down, so the first state is a little off rest: at most 4 units a step.
        require(signal * (SAMPLE_BOUND << FRACTION_BITS) + 8 * rounding < 2**30, "the state fits 32 bits")
        return self.port(given.width, SAMPLE_BOUND)


def transfer(feedback: Floats) -> tuple[Floats, Floats]:
    """The numerator and the denominator."""
    return np.array([1.0, 3.0, 3.0, 1.0]) * (1 + feedback.sum()) / 8, np.append(1.0, feedback)


def _require_stable(feedback: Floats) -> None:
    require(np.abs(np.roots(transfer(feedback)[1])).max() < _MOST_RADIUS, "its response dies away")
