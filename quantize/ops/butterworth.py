import numpy as np

from hartool.arrays import Array
from hartool.graph import Op, State
from hartool.ops.butterworth import COEFFICIENT_BITS, FRACTION_BITS, Butterworth, FixedButterworth
from hartool.quantize.evaluator import step
from hartool.quantize.primitives import rounding_shift, saturate16, wide
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: Butterworth, context: Context) -> Op:
    return FixedButterworth(context.scale, np.rint(op.feedback * 2**COEFFICIENT_BITS).astype(np.int32))


@step.register
def _step(op: FixedButterworth, state: State, values: Array) -> tuple[State, Array]:
    if not len(values):
        return state, values
    inputs, outputs = state or (values[[0, 0, 0]], values[[0, 0, 0]] << FRACTION_BITS)
    x = np.concatenate([inputs, values])
    driven = ((x[3:] + 3 * (x[2:-1] + x[1:-2]) + x[:-3]) << FRACTION_BITS) * op.gain
    y = wide(
        [_feed_back(op, each.tolist(), past.tolist()) for each, past in zip(driven.T, outputs.T, strict=True)]
    ).T
    return (x[-3:].copy(), y[-3:].copy()), saturate16(rounding_shift(y[3:], FRACTION_BITS))


def _feed_back(op: FixedButterworth, driven: list[int], outputs: list[int]) -> list[int]:
    """Rounding makes the loop serial."""
    (a1, a2, a3), (y3, y2, y1) = op.feedback.tolist(), outputs
    for total in driven:
        y1, y2, y3 = (total - a1 * y1 - a2 * y2 - a3 * y3) >> COEFFICIENT_BITS, y1, y2
        outputs.append(y1)
    return outputs
