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
    threshold: float = 0.0
    """With less confidence than this, the label is the one after the last class: unknown."""

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require(0 < self.gain < float("inf"), "the gain is positive")
        require(0 <= self.threshold < 1, "the threshold is a share")
        return Port(given.width + 2)

    def apply(self, values: Array) -> Array:
        total = np.exp(self.gain * (values - values.max(axis=1, keepdims=True))).sum(axis=1)
        label = np.where(1 / total < self.threshold, values.shape[1], values.argmax(axis=1))
        return np.column_stack([label, 1 / total, values])


@dataclass(frozen=True, eq=False)
class FixedDecide(FixedOp):
    """A score's distance from the best, times `multiplier`, shifted right, is an exponent of 2 in Q15."""

    kind = "fixed_decide"
    multiplier: int
    shift: int
    threshold: int = 0
    """Q15"""

    def output(self, given: Port) -> Port:
        given.require_vector(SCORE_BOUND)
        require(0 <= self.multiplier < 2**31 and 0 <= self.shift < 63, "the gain fits 31 bits")
        require(0 <= self.threshold < 2**15, "the threshold is a share")
        return self.port(given.width + 2, SCORE_BOUND)
