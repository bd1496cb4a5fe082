from hartool.arrays import Array
from hartool.graph import Op, State
from hartool.ops.despike import Despike
from hartool.quantize.evaluator import step
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _unchanged(op: Despike, context: Context) -> Op:
    return op


@step.register
def _step(op: Despike, state: State, values: Array) -> tuple[State, Array]:
    return op.step(state, values)
