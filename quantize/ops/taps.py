from dataclasses import replace

import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, Op, Port
from hartool.ops.convolution import as_segments
from hartool.ops.dense import FixedDense, largest_sums
from hartool.ops.taps import (
    Depthwise,
    FixedDepthwise,
    FixedMaxPool,
    FixedPatchwise,
    FixedUnroll,
    MaxPool,
    Patchwise,
    Unroll,
    maxima,
    of_rows,
    unrolled,
    weighted_sums,
)
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import multiply_high, saturate14, wide
from hartool.quantize.rules import (
    Context,
    ScaleConstraint,
    activation_scales,
    constraint_of,
    quantize_op,
    weight_count,
)

_MOST_VALUES = 1 << 22


@weight_count.register
def _weight_count(op: Patchwise) -> int:
    return weight_count(op.layer)


@constraint_of.register
def _patchwise_constraint(op: Patchwise, after: ScaleConstraint) -> ScaleConstraint:
    """Rows share their weights, and so must find the same scales."""
    return ScaleConstraint(shared=len(op.taps.offsets) > 1)


@quantize_op.register
def _quantize_patchwise(op: Patchwise, context: Context) -> Op:
    """The patches of an even sample of the segments calibrate the weights, and all segments the range."""
    rows, width = op.taps.offsets.shape
    every = -(-len(context.floats) * op.taps.places * rows * width // _MOST_VALUES)
    sums = np.abs(op.apply(context.floats)).reshape(len(context.floats), rows, -1, op.taps.places)
    chosen = np.union1d(np.arange(0, len(sums), every), sums.max(axis=(1, 3)).argmax(axis=0))
    floats, counts = (
        op.taps.gathered(each[chosen]).reshape(-1, width) for each in (context.floats, context.counts)
    )
    scale = context.scale[op.taps.signals(context.port.width)[0]]
    port = Port(width, None, context.port.bound)
    layer = quantize_op(op.layer, replace(context, port=port, scale=scale, floats=floats, counts=counts))
    assert isinstance(layer, FixedDense)
    return FixedPatchwise(np.tile(layer.scale, rows), layer, op.taps)


@apply.register
def _patchwise(op: FixedPatchwise, values: Array) -> Array:
    return np.concatenate(
        [of_rows(apply(op.layer, op.taps.gathered(part))) for part in op.taps.in_parts(values)]
    )


@quantize_op.register
def _quantize_depthwise(op: Depthwise, context: Context) -> Op:
    """Its weights are so few that they always have 16 bits."""
    real = op.weights * context.scale[op.taps.signals(context.port.width)]
    room = 2.1e9 - ACTIVATION_BOUND * real.shape[1] / 2  # each weight may be rounded up by a half
    row_scale = np.maximum(
        np.abs(real).max(axis=1) / 32767, largest_sums(real, op.bias, ACTIVATION_BOUND) / room
    )
    row_scale[row_scale == 0] = np.finfo(np.float32).tiny
    peaks = np.abs(op.apply(context.floats)).max(axis=2)
    scale = activation_scales(peaks, context.constraint, least=2.001 * row_scale)
    weights, bias = (
        np.rint(real / row_scale[:, None]).astype(np.int16),
        np.rint(op.bias / row_scale).astype(np.int32),
    )
    return FixedDepthwise(
        scale, weights, bias, np.rint(row_scale / scale * 2**32).astype(np.int32), op.taps, op.relu
    )


@apply.register
def _depthwise(op: FixedDepthwise, values: Array) -> Array:
    outputs = saturate14(
        multiply_high(weighted_sums(op.taps, wide(op.weights), op.bias, values), op.multiplier)
    )
    return as_segments(np.maximum(outputs, 0) if op.relu else outputs)


@constraint_of.register
def _pool_constraint(op: MaxPool, after: ScaleConstraint) -> ScaleConstraint:
    """It compares its taps, which may be of several signals."""
    return replace(after, shared=True)


@quantize_op.register
def _quantize_pool(op: MaxPool, context: Context) -> Op:
    return FixedMaxPool(context.scale[op.taps.signals(context.port.width)[:, 0]], op.taps)


@apply.register
def _pool(op: FixedMaxPool, values: Array) -> Array:
    return maxima(op.taps, values, -ACTIVATION_BOUND)


@constraint_of.register
def _unroll_constraint(op: Unroll, after: ScaleConstraint) -> ScaleConstraint:
    return after


@quantize_op.register
def _quantize_unroll(op: Unroll, context: Context) -> Op:
    return FixedUnroll(np.tile(context.scale, context.port.length or 1))


@apply.register
def _unroll(op: FixedUnroll, values: Array) -> Array:
    return unrolled(values)
