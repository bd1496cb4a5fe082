from hartool.arrays import Array
from hartool.graph import Op, State
from hartool.ops.baseline import BaselineRemoval, FixedBaselineRemoval, less_baseline
from hartool.quantize.evaluator import step
from hartool.quantize.primitives import saturate16
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: BaselineRemoval, context: Context) -> Op:
    return FixedBaselineRemoval(context.scale, op.short, op.long)


@step.register
def _step(op: FixedBaselineRemoval, state: State, values: Array) -> tuple[State, Array]:
    state, signals = less_baseline(op.short, op.long, state, values)
    return state, saturate16(signals)
