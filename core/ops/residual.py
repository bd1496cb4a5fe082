"""A residual connection: the sum of two chains of layers that take the same input."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph import ACTIVATION_BOUND, FixedOp, Op, Port, chain_output, require, require_array

GAIN_BITS = 12
LAYERS = frozenset(
    {
        "dense",
        "patchwise",
        "depthwise",
        "max_pool",
        "pool",
        "unroll",
        "rectify",
        "activation",
        "recurrent",
        "residual",
    }
)
"""Those that may be in a chain. None has a state."""


@dataclass(frozen=True, eq=False)
class Residual(Op):
    kind = "residual"
    branch: tuple[Op, ...]
    shortcut: tuple[Op, ...]
    """With none, it passes the input on."""
    relu: bool = False

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        return _summed(self, given)

    def apply(self, values: Array) -> Array:
        sums = through(self.branch, values) + through(self.shortcut, values)
        return np.asarray(np.maximum(sums, 0) if self.relu else sums)


@dataclass(frozen=True, eq=False)
class FixedResidual(FixedOp):
    kind = "fixed_residual"
    branch: tuple[Op, ...]
    shortcut: tuple[Op, ...]
    gains: Ints
    """(width, 2), from each chain's scale to the sum's, with GAIN_BITS of fraction. Two products stay under 2^29."""
    relu: bool

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        port = _summed(self, given)
        port.require_bound(ACTIVATION_BOUND)
        require_array(self.gains, np.int16, (port.width, 2), "gains")
        return self.port(port.width, ACTIVATION_BOUND, port.length)


def through(layers: tuple[Op, ...], values: Array) -> Array:
    for layer in layers:
        values = layer.apply(values)
    return values


def _summed(op: Residual | FixedResidual, given: Port) -> Port:
    require(all(layer.name in LAYERS for layer in (*op.branch, *op.shortcut)), "its chains hold layers")
    one, other = chain_output(op.branch, given), chain_output(op.shortcut, given)
    require(one == other, "its chains give the same shape")
    return one
