import numpy as np

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, Op, Segments, State
from hartool.ops.snapshot import REACH, FixedSnapshot, Snapshot
from hartool.quantize.evaluator import apply, respond
from hartool.quantize.ops.standardize import at_scale
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op

STEP = REACH / ACTIVATION_BOUND
"""It is the same for any data and width, so that what a wearer has taught outlasts a new quantization."""


@constraint_of.register
def _constraint(op: Snapshot, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=after.shared, binary=after.binary)


@quantize_op.register
def _quantize(op: Snapshot, context: Context) -> Op:
    scaling = at_scale(op.scaling, context.scale, np.full(len(context.scale), STEP))
    return FixedSnapshot(scale=context.scale, delay=op.delay, scaling=scaling)


@apply.register
def _apply(op: FixedSnapshot, values: Array) -> Array:
    return values


@respond.register
def _respond(op: FixedSnapshot, state: State, results: Segments) -> tuple[State, Segments]:
    return op.set_aside(state, results, apply(op.scaling, results.values))
