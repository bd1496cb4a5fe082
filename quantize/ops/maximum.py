from dataclasses import replace

import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.maximum import FixedMaximum, Maximum, group_maxima
from hartool.quantize.evaluator import apply
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, shared_scale


@constraint_of.register
def _constraint(op: Maximum, after: ScaleConstraint) -> ScaleConstraint:
    return replace(after, shared=True)


@quantize_op.register
def _quantize(op: Maximum, context: Context) -> Op:
    return FixedMaximum(np.full(len(op.counts), shared_scale(context)), op.counts)


@apply.register
def _apply(op: FixedMaximum, values: Array) -> Array:
    return group_maxima(values, op.counts)
