import numpy as np

from hartool.arrays import Array
from hartool.graph import SCORE_BOUND, Op
from hartool.ops.leads import FixedLeads, Leads
from hartool.quantize.evaluator import apply
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, shared_scale


@constraint_of.register
def _constraint(op: Leads, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=True)


@quantize_op.register
def _quantize(op: Leads, context: Context) -> Op:
    return FixedLeads(np.full(context.port.width - 1, shared_scale(context)))


@apply.register
def _apply(op: FixedLeads, values: Array) -> Array:
    return np.asarray(np.clip(values[:, :-1] - values[:, -1:], 1 - SCORE_BOUND, SCORE_BOUND - 1))
