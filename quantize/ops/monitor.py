import numpy as np

from hartool.graph import Op, Segments, State
from hartool.ops.monitor import FixedMonitor, Monitor
from hartool.quantize.evaluator import respond
from hartool.quantize.ops.beats import INTEGER
from hartool.quantize.ops.decide import fixed_gain
from hartool.quantize.primitives import Q15, exp2_q15, log2_q15
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: Monitor, context: Context) -> Op:
    gain = fixed_gain(op.gain * float(context.scale[-1]))
    return FixedMonitor(op.rate_hz, op.origins, op.thresholds, op.fibrillation, *gain)


@respond.register
def _respond(op: FixedMonitor, state: State, results: Segments) -> tuple[State, Segments]:
    scores = np.pad(results.values[:, 2:], ((0, 0), (0, 1)))
    behind = np.minimum((scores.max(axis=1, keepdims=True) - scores) * op.multiplier >> op.shift, 16 * Q15)
    total = exp2_q15(15 * Q15 - behind).sum(axis=1)
    return op.watch(state, results, exp2_q15(30 * Q15 - behind[:, -1] - log2_q15(total)), INTEGER)
