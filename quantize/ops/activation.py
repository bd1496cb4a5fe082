import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, Op
from hartool.ops.activation import CURVES, STEP_BITS, TABLE_SIZE, Activation, FixedActivation
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import rounding_shift, wide
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, shared_scale


@constraint_of.register
def _constraint(op: Activation, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=True, flat_beyond=CURVES[op.curve].flat_beyond)


@quantize_op.register
def _quantize(op: Activation, context: Context) -> Op:
    knots = (np.arange(TABLE_SIZE) << STEP_BITS) - ACTIVATION_BOUND
    curve = op.apply(knots * shared_scale(context))
    scale = np.abs(curve).max() / (ACTIVATION_BOUND - 1)
    return FixedActivation(np.full(context.port.width, scale), np.rint(curve / scale).astype(np.int16))


@apply.register
def _apply(op: FixedActivation, values: Array) -> Array:
    table = wide(op.table)
    index, rest = np.divmod(values + ACTIVATION_BOUND, 1 << STEP_BITS)
    return wide(table[index] + rounding_shift((table[index + 1] - table[index]) * rest, STEP_BITS))
