import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.vertical import FixedVertical, Vertical
from hartool.quantize.evaluator import apply
from hartool.quantize.ops.magnitude import common_scale, in_common_scale, length_of
from hartool.quantize.primitives import rounding_shift, saturate16
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: Vertical, context: Context) -> Op:
    scales, gains, shifts = [], [], []
    for each, size in zip(op.projections, op.sizes, strict=True):
        (step, own), (gravity_step, of_gravity) = (
            common_scale(context.scale, axes) for axes in (each.axes, each.gravity)
        )
        half = size / gravity_step / 2
        # Up to twice as fine as the axes. Their headroom is for gravity too, and rest needs every bit.
        shifts.append(int(np.clip(np.floor(np.log2(half)), 1, 15)))
        scales.append(step * 2 ** shifts[-1] / half)
        gains.append(own + of_gravity)
    return FixedVertical(np.append(context.scale, scales), op.projections, tuple(gains), tuple(shifts))


@apply.register
def _apply(op: FixedVertical, values: Array) -> Array:
    columns = [values]
    for each, gains, shift in zip(op.projections, op.gains, op.shifts, strict=True):
        x = in_common_scale(values[:, each.axes], gains[:3])
        down = in_common_scale(values[:, each.gravity], gains[3:]) >> 1
        columns.append(
            length_of(saturate16(rounding_shift(np.cross(x, down), shift)))
            if each.across
            else saturate16((x * down).sum(axis=1) >> shift)
        )
    return np.column_stack(columns)
