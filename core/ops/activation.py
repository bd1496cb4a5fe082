"""A smooth function of each value. In integers, it is a table with linear interpolation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph import ACTIVATION_BOUND, FixedOp, Op, Port, require, require_array

STEP_BITS = 7
"""The table has an entry every 128 counts of input."""
TABLE_SIZE = (2 * ACTIVATION_BOUND >> STEP_BITS) + 1


@dataclass(frozen=True)
class Curve:
    function: Callable[[Array], Array]
    flat_beyond: float
    """Past this magnitude of input, the output is within 0.001 of its limit."""


CURVES = {
    "sigmoid": Curve(lambda x: 0.5 + 0.5 * np.tanh(0.5 * x), 8.0),
    "tanh": Curve(np.tanh, 4.0),
}


@dataclass(frozen=True, eq=False)
class Activation(Op):
    kind = "activation"
    curve: str

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        require(self.curve in CURVES, f"{self.curve!r} is a known curve")
        return given

    def apply(self, values: Array) -> Array:
        return CURVES[self.curve].function(values)


@dataclass(frozen=True, eq=False)
class FixedActivation(FixedOp):
    kind = "fixed_activation"
    table: Ints

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        require_array(self.table, np.int16, (TABLE_SIZE,), "table")
        require((np.abs(self.table, dtype=np.int32) < ACTIVATION_BOUND).all(), "the table holds activations")
        return self.port(given.width, ACTIVATION_BOUND, given.length)
