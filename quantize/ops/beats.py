import operator

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import OCTAVE, Arithmetic
from hartool.graph import Op, Segments, State
from hartool.ops.beats import FEATURE_SETS, MAX_HEIGHT, MIN_FLOOR, Beats, FixedBeats, Tracker
from hartool.quantize.evaluator import cut, split
from hartool.quantize.primitives import Q15, divide, log2_q15, rounding_shift, saturate16, wide
from hartool.quantize.rules import Context, quantize_op

INTEGER = Arithmetic(
    shift=operator.rshift,
    log=lambda values: log2_q15(values) // (Q15 // OCTAVE),
    divide=lambda numerator, denominators: rounding_shift(
        divide(wide(numerator << 4), log2_q15(denominators)), 4
    ),
    saturate=saturate16,
)


@quantize_op.register
def _quantize(op: Beats, context: Context) -> Op:
    features, count = FEATURE_SETS[op.features], float(context.scale[0])
    return FixedBeats(
        scale=np.repeat([1.0, count], [features.width - features.amplitudes, features.amplitudes]),
        rate_hz=op.rate_hz,
        stride=op.stride,
        delay=op.delay,
        features=op.features,
        ratios=op.ratios,
        typical=round(np.clip(op.typical / count, 1, MAX_HEIGHT)),
        floor=round(np.clip(op.floor / count, MIN_FLOOR, MAX_HEIGHT)),
    )


@split.register
def _split(op: FixedBeats, state: State, signals: Array) -> tuple[State, Segments]:
    tracker = state or Tracker(op, INTEGER)
    return tracker, tracker.push(signals[:, 0])


@cut.register
def _cut(op: FixedBeats, signals: Array, at: Ints) -> Segments:
    return Tracker(op, INTEGER).cut(signals[:, 0], at)
