from dataclasses import replace

import numpy as np

from hartool.arrays import Array, Floats
from hartool.graph import Op
from hartool.ops.dense import Dense, FixedDense, largest_sums
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import multiply_high, saturate14, wide
from hartool.quantize.rounding import round_with_feedback
from hartool.quantize.rules import Context, activation_scales, quantize_op, weight_count


@weight_count.register
def _weight_count(op: Dense) -> int:
    return op.weights.size


@quantize_op.register
def _quantize(op: Dense, context: Context) -> Op:
    weights, bias, row_scale = _quantize_rows(op, context)
    # A Q32 multiplier is under a half, so an output's count is worth more than two of its sum.
    scale = activation_scales(op.apply(context.floats), context.constraint, least=2.001 * row_scale)
    return _fixed(op, context, weights, bias, row_scale, scale)


def at_scale(op: Dense, context: Context, scale: Floats) -> FixedDense:
    """With outputs at a given `scale`. Where a sum's count is too coarse for that, the weights get 16 bits."""
    weights, bias, row_scale = _quantize_rows(op, context)
    if (2 * row_scale >= scale).any() and context.bits < 16:
        return at_scale(op, replace(context, bits=16), scale)
    return _fixed(op, context, weights, bias, row_scale, scale)


def _fixed(
    op: Dense, context: Context, weights: Floats, bias: Floats, row_scale: Floats, scale: Floats
) -> FixedDense:
    multiplier = np.minimum(np.rint(row_scale / scale * 2**32), 2**31 - 1).astype(np.int32)
    dtype = np.int8 if context.bits <= 8 else np.int16
    return FixedDense(scale, weights.astype(dtype), bias.astype(np.int32), multiplier, op.relu)


def _quantize_rows(op: Dense, context: Context) -> tuple[Floats, Floats, Floats]:
    """Integer weights and biases, and the finest scale for each row at which no input overflows its sum."""
    limit, bound = 2 ** (context.bits - 1) - 1, context.port.bound or 0
    real = op.weights * context.scale
    mean_sum = op.weights @ context.floats.mean(axis=0) + op.bias
    row_scale = np.maximum(np.abs(real).max(axis=1) / limit, largest_sums(real, op.bias, bound) / 2.1e9)
    row_scale[row_scale == 0] = np.finfo(np.float32).tiny
    while True:
        weights = round_with_feedback(real / row_scale[:, None], context.counts, limit)
        # This bias also cancels the mean error of the weights and of the stages before.
        bias = np.rint(mean_sum / row_scale - weights @ context.counts.mean(axis=0))
        excess = largest_sums(weights, bias, bound) / 2**31
        if (excess < 1).all():
            return weights, bias, row_scale
        row_scale *= np.where(excess < 1, 1, 1.02 * excess)


@apply.register
def _apply(op: FixedDense, values: Array) -> Array:
    # Every partial sum is an integer under 2^31, so float64 is exact, and BLAS is much quicker than int64.
    sums = wide(values.astype(np.float64) @ op.weights.T.astype(np.float64)) + op.bias
    outputs = saturate14(multiply_high(sums, op.multiplier))
    return wide(np.maximum(outputs, 0)) if op.relu else outputs
