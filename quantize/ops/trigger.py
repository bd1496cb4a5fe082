import numpy as np

from hartool.graph import Op, Segments, State
from hartool.ops.trigger import FixedTrigger, Trigger
from hartool.quantize.evaluator import respond
from hartool.quantize.ops.decide import fixed_gain, softmax_share
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: Trigger, context: Context) -> Op:
    count = float(context.scale[-1])
    threshold = int(np.clip(np.floor(op.threshold / count), 1 - 2**31, 2**31 - 1))
    return FixedTrigger(
        op.window, op.hop, op.reach, op.span, context.scale, threshold, *fixed_gain(op.gain * count)
    )


@respond.register
def _respond(op: FixedTrigger, state: State, results: Segments) -> tuple[State, Segments]:
    state, events = op.find(state, results, op.threshold)
    events.values[:, 1] = softmax_share(events.values[:, 1:2] * [0, 1], op.multiplier, op.shift)
    return state, events
