from operator import mul

from hartool.arrays import Array
from hartool.graph import Op, State
from hartool.ops.adaptive import STEP_BITS, TAPS, WEIGHT_BITS, Adaptive, FixedAdaptive, tapped
from hartool.quantize.evaluator import step
from hartool.quantize.primitives import Q15, exp2_q15, log2_q15, wide
from hartool.quantize.rules import Context, quantize_op

_MAX_WEIGHT = 1 << 30


@quantize_op.register
def _quantize(op: Adaptive, context: Context) -> Op:
    return FixedAdaptive(context.scale[:1], len(op.gains), round(op.floor))


@step.register
def _step(op: FixedAdaptive, state: State, values: Array) -> tuple[State, Array]:
    kept, weights = state or (None, [0] * TAPS * op.references)
    kept, inputs = tapped(kept, values[:, 1 : 1 + op.references])
    # The reciprocal of the energy is a 15-bit mantissa and a shift.
    exponent = -log2_q15((inputs**2).sum(axis=1) + op.floor)
    mantissas, shifts = (
        exp2_q15(14 * Q15 + (exponent & Q15 - 1)),
        14 - (exponent >> 15) + STEP_BITS - WEIGHT_BITS,
    )
    cleaned = []
    for sample, taps, mantissa, shift in zip(
        values[:, 0].tolist(),
        (row.tolist() for row in inputs),
        mantissas.tolist(),
        shifts.tolist(),
        strict=True,
    ):
        error = min(max(sample - (sum(map(mul, weights, taps)) >> WEIGHT_BITS), -Q15), Q15 - 1)
        gain = error * mantissa
        weights = [
            min(max(weight + (gain * tap >> shift), -_MAX_WEIGHT), _MAX_WEIGHT)
            for weight, tap in zip(weights, taps, strict=True)
        ]
        cleaned.append(error)
    return (kept, weights), wide(cleaned)[:, None]
