"""Centring and scaling each feature. In integers, this is where features become activations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import ACTIVATION_BOUND, SAMPLE_BOUND, FixedOp, Op, Port, require, require_array

MAX_SHIFT = 17
"""65,535 times 32,767, plus half of this shift for rounding, is under 2 to the 31."""


@dataclass(frozen=True, eq=False)
class Standardize(Op):
    kind = "standardize"
    mean: Floats
    deviation: Floats

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require_array(self.mean, np.float64, (given.width,), "mean")
        require_array(self.deviation, np.float64, (given.width,), "deviation")
        require((self.deviation > 0).all(), "deviations are positive")
        return given

    def names(self, given: Sequence[str]) -> Sequence[str]:
        return given

    def apply(self, values: Array) -> Array:
        return np.asarray((values - self.mean) / self.deviation)


@dataclass(frozen=True, eq=False)
class FixedStandardize(FixedOp):
    kind = "fixed_standardize"
    offset: Ints
    multiplier: Ints
    shift: int

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        require_array(self.offset, np.int16, (given.width,), "offset")
        require_array(self.multiplier, np.int16, (given.width,), "multiplier")
        require((self.multiplier >= 0).all() and 1 <= self.shift <= MAX_SHIFT, "products fit 32 bits")
        return self.port(given.width, ACTIVATION_BOUND)
