"""The best of each group of scores, for a class that has several models."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph import SCORE_BOUND, FixedOp, Op, Port, require, require_array


@dataclass(frozen=True, eq=False)
class Maximum(Op):
    kind = "maximum"
    counts: Ints
    """(outputs,). Each output is the largest of that many next inputs."""

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        return Port(_outputs(self.counts, given))

    def apply(self, values: Array) -> Array:
        return group_maxima(values, self.counts)


@dataclass(frozen=True, eq=False)
class FixedMaximum(FixedOp):
    kind = "fixed_maximum"
    counts: Ints

    def output(self, given: Port) -> Port:
        given.require_vector(SCORE_BOUND)
        return self.port(_outputs(self.counts, given), given.bound or 0)


def group_maxima(values: Array, counts: Ints) -> Array:
    return np.maximum.reduceat(values, np.cumsum(counts) - counts, axis=1)


def _outputs(counts: Ints, given: Port) -> int:
    require_array(counts, np.int16, (counts.size,), "counts")
    require((counts > 0).all() and counts.sum() == given.width, "counts cover the input")
    return len(counts)
