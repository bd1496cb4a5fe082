"""From class scores to an answer. The output's columns are the label, the confidence, then the scores."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array
from hartool.graph import SCORE_BOUND, FixedOp, Op, Port, require


@dataclass(frozen=True, eq=False)
class Decide(Op):
    """The label is the first of the highest scores, and the confidence its share of softmax(gain * scores)."""

    kind = "decide"
    gain: float

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require(0 < self.gain < float("inf"), "the gain is positive")
        return Port(given.width + 2)

    def apply(self, values: Array) -> Array:
        total = np.exp(self.gain * (values - values.max(axis=1, keepdims=True))).sum(axis=1)
        return np.column_stack([values.argmax(axis=1), 1 / total, values])


@dataclass(frozen=True, eq=False)
class FixedDecide(FixedOp):
    """A score's distance from the best, times `multiplier`, shifted right, is an exponent of 2 in Q15."""

    kind = "fixed_decide"
    multiplier: int
    shift: int

    def output(self, given: Port) -> Port:
        given.require_vector(SCORE_BOUND)
        require(0 <= self.multiplier < 2**31 and 0 <= self.shift < 63, "the gain fits 31 bits")
        return self.port(given.width + 2, SCORE_BOUND)
