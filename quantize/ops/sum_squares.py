import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.sum_squares import FixedSumSquares, SumSquares, least_shift, signs
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import wide
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, shared_scale


@constraint_of.register
def _constraint(op: SumSquares, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=True)


@quantize_op.register
def _quantize(op: SumSquares, context: Context) -> Op:
    shift = least_shift(op.counts)
    return FixedSumSquares(np.full(len(op.counts), shared_scale(context) ** 2 * 2**shift), op.counts, shift)


@apply.register
def _apply(op: FixedSumSquares, values: Array) -> Array:
    # Sums stay under 2^41, so float64 is exact.
    return wide(values.astype(np.float64) ** 2 @ signs(op.counts)) >> op.shift
