from dataclasses import replace

import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, Op
from hartool.ops.dense import FixedDense
from hartool.ops.gaussian import GAIN_BITS, SQUARE_BITS, FixedGaussian, Gaussian
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import Q15, exp2_q15, saturate14
from hartool.quantize.rules import (
    Context,
    ScaleConstraint,
    constraint_of,
    quantize_op,
    shared_scale,
    weight_count,
)


@weight_count.register
def _weight_count(op: Gaussian) -> int:
    return op.landmarks.size


@constraint_of.register
def _constraint(op: Gaussian, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=True)


@quantize_op.register
def _quantize(op: Gaussian, context: Context) -> Op:
    layer = quantize_op(op.layer, replace(context, constraint=ScaleConstraint(shared=True)))
    assert isinstance(layer, FixedDense)
    square_gain = round(shared_scale(context) ** 2 / 2 / layer.scale[0] * 2**SQUARE_BITS)
    gain = round(2 * op.gamma * layer.scale[0] * np.log2(np.e) * Q15 * 2**GAIN_BITS)
    scale = np.full(len(op.landmarks), 1 / ACTIVATION_BOUND)
    return FixedGaussian(scale, layer, min(square_gain, 2**24 - 1), min(gain, 2**28 - 1))


@apply.register
def _apply(op: FixedGaussian, values: Array) -> Array:
    halves = ((values**2).sum(axis=1, keepdims=True) * op.square_gain >> SQUARE_BITS) - apply(
        op.layer, values
    )
    return saturate14(exp2_q15(13 * Q15 - np.clip(halves * op.gain >> GAIN_BITS, 0, 14 * Q15)))
