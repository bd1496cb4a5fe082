import operator

import numpy as np

from hartool.arrays import Array
from hartool.counting.rhythm import ONE
from hartool.counting.tracker import Rounding
from hartool.graph import Op, State
from hartool.ops.count import CountCycles, Counter, FixedCountCycles, headroom
from hartool.quantize.evaluator import listen
from hartool.quantize.primitives import exp2_q15, log2_q15, multiply_high, saturate16
from hartool.quantize.rules import Context, quantize_op

_INTEGERS = Rounding(
    divide=operator.floordiv,
    half=ONE // 2,
    scale=lambda sums, gains, stride: saturate16(multiply_high(sums << headroom(stride), gains)),
    root=lambda squares: exp2_q15(log2_q15(squares | 1) >> 1),
)


@quantize_op.register
def _quantize(op: CountCycles, context: Context) -> Op:
    gains = np.zeros(op.gains.shape)
    for row, exact, rhythm in zip(gains, op.gains, op.rhythms, strict=True):
        axes = len(rhythm.channels)
        per_count = exact[:axes] * context.scale[list(rhythm.channels)]
        row[:axes] = per_count / rhythm.stride * 2.0 ** (32 - headroom(rhythm.stride))
    # Samples too coarse for such a gain still keep the proportions of their axes.
    gains /= np.maximum(np.abs(gains).max(axis=1, keepdims=True) / (2**31 - 1), 1)
    return FixedCountCycles(
        op.rhythms, np.rint(gains).astype(np.int32), op.patience, decimation=op.decimation
    )


@listen.register
def _listen(op: FixedCountCycles, state: State, samples: Array) -> State:
    return (state or Counter(op, _INTEGERS)).heard(samples)
