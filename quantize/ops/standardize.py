import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.standardize import MAX_SHIFT, FixedStandardize, Standardize
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import rounding_shift, saturate14, saturate16
from hartool.quantize.rules import Context, activation_scales, quantize_op

_MAX_GAIN = 127
"""The features share one shift. This cap leaves 8 bits of multiplier for a feature whose gain is 1."""


@quantize_op.register
def _quantize(op: Standardize, context: Context) -> Op:
    outputs = op.apply(context.floats)
    step = context.scale / op.deviation
    constant = np.ptp(context.counts, axis=0) == 0
    scale = activation_scales(outputs, context.constraint, np.where(constant, 0, step / _MAX_GAIN))
    gain = np.minimum(step / scale, _MAX_GAIN)
    shift = int(min(np.floor(np.log2(32767 / gain.max())), MAX_SHIFT))
    multiplier = np.rint(gain * 2**shift)
    if not context.constraint.shared:
        # With a scale of its own, a feature loses nothing to the rounding of its multiplier.
        exact = ~constant & (multiplier > 0)
        scale[exact] = step[exact] * 2**shift / multiplier[exact]
    offset = saturate16(np.rint(op.mean / context.scale))
    return FixedStandardize(scale, offset.astype(np.int16), multiplier.astype(np.int16), shift)


@apply.register
def _apply(op: FixedStandardize, values: Array) -> Array:
    return saturate14(rounding_shift((values - op.offset) * op.multiplier, op.shift))
