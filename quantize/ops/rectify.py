import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, Op
from hartool.ops.rectify import SLOPE_BITS, FixedRectify, Rectify
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import rounding_shift
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, shared_scale


@constraint_of.register
def _constraint(op: Rectify, after: ScaleConstraint) -> ScaleConstraint:
    flat = np.inf if op.slope else min(op.ceiling or np.inf, after.flat_beyond)
    return ScaleConstraint(shared=after.shared or op.ceiling is not None, flat_beyond=flat)


@quantize_op.register
def _quantize(op: Rectify, context: Context) -> Op:
    ceiling = np.inf if op.ceiling is None else op.ceiling / shared_scale(context)
    return FixedRectify(
        context.scale, round(op.slope * 2**SLOPE_BITS), round(min(ceiling, ACTIVATION_BOUND - 1))
    )


@apply.register
def _apply(op: FixedRectify, values: Array) -> Array:
    return np.where(values < 0, rounding_shift(values * op.slope, SLOPE_BITS), np.minimum(values, op.ceiling))
