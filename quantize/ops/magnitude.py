import numpy as np

from hartool.arrays import Array, Floats
from hartool.graph import Op
from hartool.ops.magnitude import UNIT_GAIN, FixedMagnitude, Magnitude
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import exp2_q15, log2_q15, wide
from hartool.quantize.rules import Context, quantize_op


def common_scale(scale: Floats, axes: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
    """The coarsest scale of `axes`, and the Q15 gain that brings each to it."""
    coarsest = float(scale[list(axes)].max())
    return coarsest, tuple(round(UNIT_GAIN * float(scale[axis]) / coarsest) for axis in axes)


def in_common_scale(axes: Array, gains: tuple[int, ...]) -> Array:
    """The last dimension of `axes` has a place for each gain."""
    return wide(axes * wide(gains) >> 15)


def length_of(vectors: Array) -> Array:
    """Of each row. The root is half a logarithm."""
    return exp2_q15(log2_q15((vectors**2).sum(axis=1) | 1) >> 1)


@quantize_op.register
def _quantize(op: Magnitude, context: Context) -> Op:
    common = [common_scale(context.scale, axes) for axes in op.vectors]
    scale = np.append(context.scale, [each for each, _ in common])
    return FixedMagnitude(scale, op.vectors, tuple(gains for _, gains in common))


@apply.register
def _apply(op: FixedMagnitude, values: Array) -> Array:
    pairs = zip(op.vectors, op.gains, strict=True)
    return np.column_stack(
        [values, *(length_of(in_common_scale(values[:, axes], gains)) for axes, gains in pairs)]
    )
