import numpy as np

from hartool.arrays import Array
from hartool.graph import Op, State
from hartool.ops.gravity import FRACTION_BITS, FixedGravity, Gravity
from hartool.quantize.evaluator import step
from hartool.quantize.primitives import rounding_shift, saturate16, wide
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: Gravity, context: Context) -> Op:
    scale = np.concatenate([context.scale, context.scale[list(op.signals)]])
    return FixedGravity(scale, op.signals, _coefficient(op.frequency), _coefficient(op.damping))


def _coefficient(value: float) -> int:
    """In Q32. Where that changes it by under 0.1%, its lower half is 0, which halves the products on a Cortex-M0."""
    return round(value * 2**16) << 16 if value * 2**16 > 500 else round(value * 2**32)


@step.register
def _step(op: FixedGravity, state: State, values: Array) -> tuple[State, Array]:
    chosen = values[:, op.signals]
    if not len(values):
        return state, np.hstack([values, chosen])
    inputs = (chosen << FRACTION_BITS).T.tolist()
    before = state or [(signal[0], 0) for signal in inputs]
    runs = [_low_pass(op, signal, *start) for signal, start in zip(inputs, before, strict=True)]
    gravity = saturate16(rounding_shift(wide([lows for lows, _ in runs]).T, FRACTION_BITS))
    signals = np.hstack([values, gravity])
    signals[:, op.signals] = saturate16(chosen - gravity)
    return [(lows[-1], band) for lows, band in runs], signals


def _low_pass(op: FixedGravity, inputs: list[int], low: int, band: int) -> tuple[list[int], int]:
    """Each product is `multiply_high`, written out: rounding makes the loop serial, and calls would slow it."""
    frequency, decay, half = op.frequency, -op.damping, 1 << 31
    lows = []
    for x in inputs:
        band += ((decay * band + half) >> 32) + ((frequency * (x - low) + half) >> 32)
        low += (frequency * band + half) >> 32
        lows.append(low)
    return lows, band
