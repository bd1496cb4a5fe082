import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, Op
from hartool.ops.kernel import GAIN_BITS, LAST_EXPONENT, FixedKernel, Kernel, l1_distances
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import Q15, exp2_q15, saturate14, wide
from hartool.quantize.rules import (
    Context,
    ScaleConstraint,
    constraint_of,
    quantize_op,
    shared_scale,
    weight_count,
)


@weight_count.register
def _weight_count(op: Kernel) -> int:
    return op.vectors.size


@constraint_of.register
def _constraint(op: Kernel, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=True, flat_beyond=1.0, binary=True)


@quantize_op.register
def _quantize(op: Kernel, context: Context) -> Op:
    bits, scale = min(context.bits, 8), shared_scale(context)
    # The finest step at which `bits` span the range from -1 to 1.
    shift = int(np.clip(np.ceil(-np.log2(scale) - 1e-9) + 1 - bits, 0, 14 - bits))
    step, half = scale * 2**shift, 1 << (bits - 1)
    # The shift rounds the inputs down, so the vectors are rounded down too.
    vectors = np.clip(np.floor(op.vectors / step), -half, half - 1).astype(np.int8)
    gain = int(np.clip(round(op.gamma * step * Q15 * 2**GAIN_BITS), 1, LAST_EXPONENT << GAIN_BITS))
    return FixedKernel(np.full(len(vectors), 1 / ACTIVATION_BOUND), vectors, bits, shift, gain)


@apply.register
def _apply(op: FixedKernel, values: Array) -> Array:
    half = 1 << (op.bits - 1)
    distances = wide(l1_distances(np.clip(values >> op.shift, -half, half - 1), op.vectors))
    return saturate14(exp2_q15(13 * Q15 - (np.minimum(distances, op.farthest) * op.gain >> GAIN_BITS)))
