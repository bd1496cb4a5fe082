"""Atrial fibrillation, from the disorder of the intervals between conducted beats. `hartool_monitor.h` matches it."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import Arithmetic
from hartool.graph import require, require_array
from hartool.monitor.irregularity import MEASURES, Irregularity, Mean

INPUTS = 2 * MEASURES + 2
MOST_WEIGHT, MOST_BIAS, MOST_HIDDEN = 2047, 1 << 29, 16
HIDDEN_SHIFT = 10
LEAST_INTERVALS = 16
"""With fewer, the means say too little."""


@dataclass(frozen=True, eq=False)
class FibrillationNetwork:
    """Whole numbers, the same for float and fixed point. With inputs of 16 bits, no sum reaches 2^31."""

    weights: Ints
    """(hidden, INPUTS), before a ReLU."""
    bias: Ints
    votes: Ints
    """(hidden,), from which the score is summed."""
    on: int
    off: int
    """Fibrillation begins above the first score, and ends below the second."""

    def check(self) -> None:
        hidden = self.bias.size
        require(1 <= hidden <= MOST_HIDDEN, f"its network has 1 to {MOST_HIDDEN} hidden units")
        require_array(self.weights, np.int16, (hidden, INPUTS), "weights")
        require_array(self.bias, np.int32, (hidden,), "bias")
        require_array(self.votes, np.int16, (hidden,), "votes")
        limits = (self.weights, MOST_WEIGHT), (self.votes, MOST_WEIGHT), (self.bias, MOST_BIAS)
        require(
            all((np.abs(each, dtype=np.int64) <= most).all() for each, most in limits), "its sums fit 32 bits"
        )
        require(-(2**30) <= self.off <= self.on <= 2**30, "its thresholds are in range")

    def scores(self, inputs: Array, arithmetic: Arithmetic) -> Array:
        sums = inputs @ self.weights.T.astype(inputs.dtype) + self.bias
        return np.asarray(
            np.clip(arithmetic.shift(sums, HIDDEN_SHIFT), 0, 32767) @ self.votes.astype(inputs.dtype)
        )

    def holds(self, scores: Array, seen: int = 0, before: bool = False) -> list[bool]:
        """After each of `scores`, which follow `seen` others."""
        return [
            before := count >= LEAST_INTERVALS and score > (self.off if before else self.on)
            for count, score in enumerate(scores.tolist(), seen + 1)
        ]


class Disorder:
    """The network's inputs."""

    def __init__(self, second: int, arithmetic: Arithmetic) -> None:
        """`second` is one in the unit of the intervals."""
        self._second, self._arithmetic = second, arithmetic
        self._irregularity, self._means = (
            Irregularity(arithmetic),
            [Mean(bits, arithmetic) for bits in (3, 5)],
        )

    def after_each(self, intervals: Ints) -> Array:
        logarithms = self._arithmetic.log(intervals) - self._arithmetic.log(np.array(self._second))
        means = [mean.after_each(logarithms) for mean in self._means]
        return np.column_stack([self._irregularity.follow(logarithms)[1], *means])
