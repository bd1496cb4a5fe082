import numpy as np

from hartool.arrays import Array
from hartool.graph import SCORE_BOUND, Op, State
from hartool.ops.smooth import FixedSmooth, Smooth
from hartool.quantize.evaluator import step
from hartool.quantize.primitives import multiply_high, wide
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, shared_scale

_REACH_BITS = 24


@constraint_of.register
def _constraint(op: Smooth, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=True)


@quantize_op.register
def _quantize(op: Smooth, context: Context) -> Op:
    reach = op.reach / shared_scale(context)
    shift = int(np.clip(_REACH_BITS - np.ceil(np.log2(reach)), 0, 30))
    counts = min(max(round(reach * 2**shift), 1), SCORE_BOUND)
    return FixedSmooth(context.scale / 2**shift, round(op.weight * 2**32), counts, shift)


@step.register
def _step(op: FixedSmooth, state: State, values: Array) -> tuple[State, Array]:
    means = wide(-np.minimum((values.max(axis=1, keepdims=True) - values) << op.shift, op.reach))
    for index, newest in enumerate(means):
        state = newest.copy() if state is None else state + multiply_high(newest - state, op.weight)
        means[index] = state
    return state, means
