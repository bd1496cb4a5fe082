import numpy as np

from hartool.arrays import Array
from hartool.graph import Op, Segments, State
from hartool.ops.novelty import LIMIT, MOST_OFFSET, FixedNovelty, Novelty
from hartool.ops.snapshot import REPORTED
from hartool.quantize.evaluator import respond
from hartool.quantize.primitives import Q15, exp2_q15, log2_q15, saturate14, saturate16, wide
from hartool.quantize.rules import Context, quantize_op


def _in_bits(values: Array, bits: int) -> Array:
    return saturate16(np.rint(values * 2**bits)).astype(np.int16)


@quantize_op.register
def _quantize(op: Novelty, context: Context) -> Op:
    offsets = np.rint((np.log2(LIMIT) - 9 - np.log2(op.limits) / 2) * Q15)
    return FixedNovelty(
        scale=context.scale,
        centres=_in_bits(op.centres, 10),
        gains=_in_bits(op.gains, 9),
        axes=_in_bits(op.axes, 14),
        fences=_in_bits(op.fences, 9),
        posts=np.clip(np.rint(op.posts * 2**9), -MOST_OFFSET, MOST_OFFSET).astype(np.int32),
        offsets=np.clip(offsets, -MOST_OFFSET, MOST_OFFSET).astype(np.int32),
    )


@respond.register
def _respond(op: FixedNovelty, state: State, results: Segments) -> tuple[State, Segments]:
    features, best = results.outputs[REPORTED], op.best(results)
    novelty = np.full(len(best), Q15 - 1)
    for label, mode in np.ndindex(op.offsets.shape):
        own = best == label
        away = saturate14((features[own] - op.centres[label, mode]) * op.gains[label, mode] >> 10)
        rest = (away**2).sum(axis=1) - ((away @ wide(op.axes[label, mode]).T >> 14) ** 2).sum(axis=1)
        rest += np.maximum((away @ wide(op.fences[label, mode]) >> 9) - op.posts[label, mode], 0) ** 2
        found = exp2_q15((log2_q15(np.maximum(rest, 1)) >> 1) + op.offsets[label, mode])
        novelty[own] = np.minimum(novelty[own], found)
    return None, op.judged(results, novelty)
