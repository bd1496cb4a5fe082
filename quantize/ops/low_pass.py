import numpy as np

from hartool.arrays import Array
from hartool.graph import Op, State
from hartool.ops.low_pass import TAP_BITS, FixedLowPass, LowPass, convolve
from hartool.quantize.evaluator import step
from hartool.quantize.primitives import rounding_shift, saturate16, wide
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: LowPass, context: Context) -> Op:
    return FixedLowPass(context.scale, np.rint(op.taps * 2**TAP_BITS).astype(np.int16), op.stride)


@step.register
def _step(op: FixedLowPass, state: State, values: Array) -> tuple[State, Array]:
    # Every sum is an integer under 2^31, so float64 is exact, and much quicker.
    state, sums = convolve(op.taps.astype(np.float64), op.stride, state, values.astype(np.float64))
    return state, saturate16(rounding_shift(wide(sums), TAP_BITS))
