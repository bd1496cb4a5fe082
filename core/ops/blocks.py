"""Dense layers side by side, each on its own stretch of the input: a sparse matrix without its zeros."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, FixedOp, Op, Port, require
from hartool.ops.dense import Dense, FixedDense

ALIGNMENT = 4
"""Each layer's input and output start at a multiple of this, as the dense kernels need."""


@dataclass(frozen=True, eq=False)
class Blocks(Op):
    """The outputs of `layers`, one after another."""

    kind = "blocks"
    layers: tuple[Dense, ...]
    starts: tuple[int, ...]
    """The first input of each layer."""

    def output(self, given: Port) -> Port:
        return Port(_width(self, given))

    def apply(self, values: Array) -> Array:
        return np.hstack(
            [layer.apply(values[:, at]) for layer, at in zip(self.layers, spans(self), strict=True)]
        )


@dataclass(frozen=True, eq=False)
class FixedBlocks(FixedOp):
    kind = "fixed_blocks"
    layers: tuple[FixedDense, ...]
    starts: tuple[int, ...]

    def output(self, given: Port) -> Port:
        return self.port(_width(self, given), ACTIVATION_BOUND)


def spans(op: Blocks | FixedBlocks) -> list[slice]:
    """The inputs of each layer."""
    layers: Sequence[Dense | FixedDense] = op.layers
    return [slice(at, at + layer.weights.shape[-1]) for layer, at in zip(layers, op.starts, strict=True)]


def _width(op: Blocks | FixedBlocks, given: Port) -> int:
    require(0 < len(op.layers) == len(op.starts), "each layer has a start")
    width = 0
    for layer, span in zip(op.layers, spans(op), strict=True):
        require(0 <= span.start < span.stop <= given.width, "its inputs exist")
        require(span.start % ALIGNMENT == width % ALIGNMENT == 0, "its layers are aligned")
        width += layer.output(replace(given, width=span.stop - span.start)).width
    return width
