"""A matrix product with a bias, and optionally a ReLU."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import ACTIVATION_BOUND, SAMPLE_BOUND, FixedOp, Op, Port, require, require_array

MAX_ROWS = 16384


@dataclass(frozen=True, eq=False)
class Dense(Op):
    kind = "dense"
    weights: Floats
    """(outputs, inputs)"""
    bias: Floats
    relu: bool = False

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        rows = _rows(self.bias)
        require_array(self.weights, np.float64, (rows, given.width), "weights")
        require_array(self.bias, np.float64, (rows,), "bias")
        return Port(rows)

    def apply(self, values: Array) -> Array:
        sums = values @ self.weights.T + self.bias
        return np.asarray(np.maximum(sums, 0) if self.relu else sums)


@dataclass(frozen=True, eq=False)
class FixedDense(FixedOp):
    kind = "fixed_dense"
    weights: Ints
    """(outputs, inputs), int8 or int16, never the most negative value."""
    bias: Ints
    multiplier: Ints
    """(outputs,), Q32: from a row's 32-bit sum to its output."""
    relu: bool

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        rows = _rows(self.bias)
        dtype = np.int8 if self.weights.dtype == np.int8 else np.int16
        require_array(self.weights, dtype, (rows, given.width), "weights")
        require_array(self.bias, np.int32, (rows,), "bias")
        require_array(self.multiplier, np.int32, (rows,), "multiplier")
        require((self.weights > np.iinfo(dtype).min).all(), "weights are symmetric")
        require((self.multiplier >= 0).all(), "multipliers are not negative")
        require((largest_sums(self.weights, self.bias, given.bound or 0) < 2**31).all(), "sums fit 32 bits")
        return self.port(rows, ACTIVATION_BOUND)


def largest_sums(weights: Array, bias: Array, bound: int) -> Floats:
    """For each row, a limit on its sum and on every partial sum, for any input within `bound`."""
    return np.asarray(np.abs(weights, dtype=np.float64).sum(axis=1) * bound + np.abs(bias, dtype=np.float64))


def _rows(bias: Array) -> int:
    require(1 <= bias.size <= MAX_ROWS, f"it has 1 to {MAX_ROWS} outputs")
    return bias.size
