import numpy as np

from hartool.arrays import Array
from hartool.graph import Op, State
from hartool.ops.jerk import FixedJerk, Jerk, with_differences
from hartool.quantize.evaluator import step
from hartool.quantize.primitives import saturate16
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: Jerk, context: Context) -> Op:
    return FixedJerk(np.append(context.scale, context.scale[list(op.signals)]), op.signals)


@step.register
def _step(op: FixedJerk, state: State, values: Array) -> tuple[State, Array]:
    state, signals = with_differences(op.signals, state, values)
    return state, saturate16(signals)
