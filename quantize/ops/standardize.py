import numpy as np

from hartool.arrays import Array, Floats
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
    fixed = at_scale(op, context.scale, scale)
    if not context.constraint.shared:
        # With a scale of its own, a feature loses nothing to the rounding of its multiplier.
        exact = ~constant & (fixed.multiplier > 0)
        fixed.scale[exact] = step[exact] * 2**fixed.shift / fixed.multiplier[exact]
    return fixed


def at_scale(op: Standardize, given: Floats, scale: Floats) -> FixedStandardize:
    """From inputs at the scale `given`."""
    gain = np.minimum(given / op.deviation / scale, _MAX_GAIN)
    shift = int(min(np.floor(np.log2(32767 / gain.max())), MAX_SHIFT))
    offset = saturate16(np.rint(op.mean / given))
    return FixedStandardize(scale, offset.astype(np.int16), np.rint(gain * 2**shift).astype(np.int16), shift)


@apply.register
def _apply(op: FixedStandardize, values: Array) -> Array:
    return saturate14(rounding_shift((values - op.offset) * op.multiplier, op.shift))
