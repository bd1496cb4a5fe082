import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph import Op, Segments, State
from hartool.monitor.shapes import WIDTH
from hartool.ops.candidates import MAX_TYPICAL, CandidateFinder, FindCandidates, FixedFindCandidates
from hartool.quantize.evaluator import cut, split
from hartool.quantize.ops.beats import INTEGER
from hartool.quantize.rules import Context, quantize_op

NOTHING = 16
"""Two counts, in the eighths of one that a wave has."""


@quantize_op.register
def _quantize(op: FindCandidates, context: Context) -> Op:
    typical = round(np.clip(op.typical / context.scale[0], 1, MAX_TYPICAL))
    return FixedFindCandidates(
        scale=np.ones(WIDTH), rate_hz=op.rate_hz, stride=op.stride, delay=op.delay, typical=typical
    )


@split.register
def _split(op: FixedFindCandidates, state: State, signals: Array) -> tuple[State, Segments]:
    finder = state or CandidateFinder(op, NOTHING, INTEGER)
    return finder, finder.push(signals[:, 0])


@cut.register
def _cut(op: FixedFindCandidates, signals: Array, at: Ints) -> Segments:
    return CandidateFinder(op, NOTHING, INTEGER).cut(signals[:, 0], at)
