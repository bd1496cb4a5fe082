"""ReLU and its kin, where no layer before can take it in."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, FixedOp, Op, Port, require

SLOPE_BITS = 15


@dataclass(frozen=True, eq=False)
class Rectify(Op):
    kind = "rectify"
    slope: float = 0.0
    """Below 0."""
    ceiling: float | None = None

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        require(0 <= self.slope <= 1, "its slope is from 0 to 1")
        require(self.ceiling is None or self.ceiling > 0, "its ceiling is positive")
        return given

    def apply(self, values: Array) -> Array:
        return np.asarray(np.minimum(np.maximum(values, self.slope * values), self.ceiling or np.inf))


@dataclass(frozen=True, eq=False)
class FixedRectify(FixedOp):
    kind = "fixed_rectify"
    slope: int
    ceiling: int

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        require(0 <= self.slope <= 1 << SLOPE_BITS, "its slope is from 0 to 1")
        require(0 <= self.ceiling < ACTIVATION_BOUND, "its ceiling is an activation")
        return self.port(given.width, ACTIVATION_BOUND, given.length)
