import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.decide import Decide, FixedDecide
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import Q15, exp2_q15, log2_q15
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, shared_scale


@constraint_of.register
def _constraint(op: Decide, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=True)


@quantize_op.register
def _quantize(op: Decide, context: Context) -> Op:
    threshold = min(round(op.threshold * Q15), Q15 - 1)
    scale = np.concatenate([[1.0, 1 / Q15], context.scale])
    return FixedDecide(scale, *fixed_gain(op.gain * shared_scale(context)), threshold)


@apply.register
def _apply(op: FixedDecide, values: Array) -> Array:
    confidence = softmax_share(values.max(axis=1, keepdims=True) - values, op.multiplier, op.shift)
    label = np.where(confidence < op.threshold, values.shape[1], values.argmax(axis=1))
    return np.column_stack([label, confidence, values])


def fixed_gain(per_count: float) -> tuple[int, int]:
    """The multiplier and the shift that turn counts into an exponent of 2 in Q15."""
    gain = per_count * np.log2(np.e) * Q15
    # At a shift of 32, the device takes the upper word of one multiplication.
    shift = 32 if gain < 0.5 else max(0, 30 - int(np.ceil(np.log2(gain))))
    return min(round(gain * 2**shift), 2**31 - 1), shift


def softmax_share(behind: Array, multiplier: int, shift: int) -> Array:
    """Q15, of the best in each row, which says how far each score is behind it."""
    total = exp2_q15(15 * Q15 - np.minimum(behind * multiplier >> shift, 16 * Q15)).sum(axis=1)
    return exp2_q15(30 * Q15 - log2_q15(total))
