from dataclasses import replace
from typing import Any

import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, Op, Port
from hartool.ops.convolution import (
    Convolution,
    FixedConvolution,
    FixedNormalize,
    FixedPool,
    Normalize,
    Pool,
    as_segments,
    magnify,
    patches,
)
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import multiply_high, saturate14, wide
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, weight_count

_MOST_VALUES = 1 << 22


def _quantize_layer(layer: Op, context: Context, size: int = 1, stride: int = 1) -> Any:
    """The patches of an even sample of the segments are the layer's calibration data."""
    width = size * context.port.width
    every = -(-context.floats.size * size // stride // _MOST_VALUES)
    floats, counts = (
        patches(values[::every], size, stride).reshape(-1, width)
        for values in (context.floats, context.counts)
    )
    port, scale = Port(width, None, context.port.bound), np.tile(context.scale, size)
    return quantize_op(layer, replace(context, port=port, scale=scale, floats=floats, counts=counts))


@quantize_op.register
def _quantize_normalize(op: Normalize, context: Context) -> Op:
    layer = _quantize_layer(op.layer, context)
    knees = np.minimum(np.rint(op.knees / layer.scale), ACTIVATION_BOUND).astype(int)
    return FixedNormalize(layer.scale, layer, tuple(knees.tolist()))


@apply.register
def _normalize(op: FixedNormalize, values: Array) -> Array:
    return as_segments(saturate14(magnify(apply(op.layer, patches(values, 1, 1)), wide(op.knees or 0))))


@weight_count.register
def _weight_count(op: Convolution) -> int:
    return weight_count(op.layer)


@quantize_op.register
def _quantize_convolution(op: Convolution, context: Context) -> Op:
    layer = _quantize_layer(op.layer, context, op.size, op.stride)
    return FixedConvolution(layer.scale, layer, op.size, op.stride)


@apply.register
def _convolve(op: FixedConvolution, values: Array) -> Array:
    return as_segments(apply(op.layer, patches(values, op.size, op.stride)))


@constraint_of.register
def _constraint(op: Pool, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=after.shared)


@quantize_op.register
def _quantize_pool(op: Pool, context: Context) -> Op:
    return FixedPool(context.scale)


def pool_multiplier(length: int) -> int:
    """From four times a sum to the mean, in Q32. It is rounded down, so that a mean stays an activation."""
    return 2**30 // length


@apply.register
def _pool(op: FixedPool, values: Array) -> Array:
    return multiply_high(4 * values.sum(axis=2), pool_multiplier(values.shape[2]))
