import numpy as np

from hartool.arrays import Array, Floats
from hartool.graph import ACTIVATION_BOUND, Op, Segments, State
from hartool.ops.adapt import FLOOR, MOST_STRENGTH, SPARE_RATIO, Adapt, FixedAdapt
from hartool.ops.dense import FixedDense, largest_sums
from hartool.ops.snapshot import NEWEST
from hartool.quantize.evaluator import apply, respond
from hartool.quantize.ops.snapshot import STEP
from hartool.quantize.primitives import Q15, log2_q15, multiply_high, saturate16, wide
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, shared_scale

CENTRE_BITS = 2
LOG_SPARE_RATIO = round(np.log2(SPARE_RATIO) * Q15)


@constraint_of.register
def _constraint(op: Adapt, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=True)


@quantize_op.register
def _quantize(op: Adapt, context: Context) -> Op:
    shift = int(np.clip(np.rint(np.log2(FLOOR * shared_scale(context) / op.floor)), -28, 28))
    scale, reaches = shared_scale(context) / 2.0**shift, op.reaches

    def centred(centres: Floats) -> Array:
        return saturate16(np.rint(centres / op.unit * 2**CENTRE_BITS)).astype(np.int16)

    logs = np.log2(np.array([reaches.own, reaches.usual, reaches.spare, reaches.familiar]) / op.unit**2)
    return FixedAdapt(
        scale=np.full(len(op.lessons), scale),
        usual=centred(op.usual),
        shrink=saturate16(np.rint(op.shrink * Q15)).astype(np.int16),
        guarded=op.guarded,
        delay=op.delay,
        mistakes=op.mistakes,
        lessons=op.lessons,
        centres=centred(op.centres),
        projection=_projection(op),
        pad=int(np.clip(round(reaches.pad / op.unit**2), 1, 1 << 18)),
        log_reaches=tuple(np.clip(np.rint(logs * Q15), 0, 1 << 20).astype(int).tolist()),
        gain=min(round(op.gain / scale / MOST_STRENGTH * 2**7), (2**31 - 1) // MOST_STRENGTH),
        shift=shift,
    )


def _projection(op: Adapt) -> FixedDense:
    """It depends on no calibration data and no chosen width, for the same reason as the snapshot's step."""
    real = op.projection.weights * STEP
    nothing = np.zeros(len(real), np.int32)
    # Rounding may add half a count to every weight.
    room = 2**31 - ACTIVATION_BOUND * real.shape[1]
    row_scale = np.maximum(
        np.abs(real).max(axis=1) / 32767, largest_sums(real, nothing, ACTIVATION_BOUND) / room
    )
    row_scale[row_scale == 0] = op.unit / 4
    multiplier = np.minimum(np.rint(row_scale / op.unit * 2**32), 2**31 - 1).astype(np.int32)
    weights = np.rint(real / row_scale[:, None]).astype(np.int16)
    return FixedDense(np.full(len(real), op.unit), weights, nothing, multiplier, relu=False)


@apply.register
def _apply(op: FixedAdapt, values: Array) -> Array:
    behind = values.max(axis=1, keepdims=True) - values
    scores = np.full((len(values), len(op.lessons)), -FLOOR)
    scores[:, : len(op.usual)] = -np.minimum(behind << max(op.shift, 0) >> max(-op.shift, 0), FLOOR)
    return scores


def log_distance(op: FixedAdapt, place: Array, centre: Array, *, shrunk: bool) -> Array:
    """Q15, of the squared distance with its pad."""
    gaps = place - (wide(centre) >> CENTRE_BITS)
    return log2_q15(((gaps * op.shrink >> 15 if shrunk else gaps) ** 2).sum(axis=-1) + op.pad)


@respond.register
def _respond(op: FixedAdapt, state: State, results: Segments) -> tuple[State, Segments]:
    trained, known, (own, usual, spare, familiar) = len(op.usual), op.known, op.log_reaches
    place, scores = apply(op.projection, results.outputs[NEWEST]), apply(op, results.values)
    centres = np.where(known[:trained, None], op.centres[:trained], op.usual)
    logs = np.column_stack(
        [log_distance(op, place, each, shrunk=not known[at]) for at, each in enumerate(centres)]
    )
    halvings = np.maximum(np.where(known[:trained], own, usual) - logs, 0)
    scores[:, :trained] += multiply_high(halvings << 10, op.gain * op.strength)
    rows, best = np.arange(len(scores)), scores[:, :trained].argmax(axis=1)
    rival = np.clip(log_distance(op, place, centres[best], shrunk=True) + LOG_SPARE_RATIO, 0, spare)
    for at in trained + np.flatnonzero(known[trained:]):
        lead = rival - log_distance(op, place, op.centres[at], shrunk=True)
        scores[:, at] = np.maximum(
            scores[rows, best] + multiply_high(lead << 10, op.gain * MOST_STRENGTH), -FLOOR
        )
    return op.passed_on(state, results, scores, place, known[best] & (logs[rows, best] <= familiar))
