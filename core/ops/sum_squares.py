"""Signed sums of squares. After a dense layer, this evaluates any quadratic form."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph import ACTIVATION_BOUND, SCORE_BOUND, FixedOp, Op, Port, require, require_array


@dataclass(frozen=True, eq=False)
class SumSquares(Op):
    kind = "sum_squares"
    counts: Ints
    """(outputs, 2). Each output adds the squares of the next inputs, then subtracts those of the ones after."""

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        return Port(_outputs(self.counts, given))

    def apply(self, values: Array) -> Array:
        return np.asarray(values**2 @ signs(self.counts))


@dataclass(frozen=True, eq=False)
class FixedSumSquares(FixedOp):
    """Sums in 64 bits, then shifts right to 32."""

    kind = "fixed_sum_squares"
    counts: Ints
    shift: int

    def output(self, given: Port) -> Port:
        given.require_vector(ACTIVATION_BOUND)
        outputs = _outputs(self.counts, given)
        require(least_shift(self.counts) <= self.shift < 32, "sums fit 32 bits")
        return self.port(outputs, SCORE_BOUND)


def signs(counts: Ints) -> Ints:
    """(inputs, outputs): 1 where an input's square is added, -1 where it is subtracted, else 0."""
    part = np.repeat(np.arange(counts.size), counts.ravel())
    matrix = np.zeros((len(part), len(counts)), np.int64)
    matrix[np.arange(len(part)), part // 2] = 1 - 2 * (part % 2)
    return matrix


def least_shift(counts: Ints) -> int:
    return ((max(int(counts.max()), 1) * ACTIVATION_BOUND**2 - 1) // SCORE_BOUND).bit_length()


def _outputs(counts: Ints, given: Port) -> int:
    require_array(counts, np.int16, (counts.size // 2, 2), "counts")
    require((counts >= 0).all() and counts.sum() == given.width, "counts cover the input")
    return len(counts)
