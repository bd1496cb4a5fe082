import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.pursuit import FixedPursuit, Pursuit, pursue
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import saturate14, wide
from hartool.quantize.rules import (
    Context,
    ScaleConstraint,
    activation_scales,
    constraint_of,
    quantize_op,
    shared_scale,
)


@constraint_of.register
def _constraint(op: Pursuit, after: ScaleConstraint) -> ScaleConstraint:
    return ScaleConstraint(shared=True)


@quantize_op.register
def _quantize(op: Pursuit, context: Context) -> Op:
    scale = activation_scales(op.apply(context.floats), ScaleConstraint(shared=True))
    return FixedPursuit(scale, op.atoms, op.sparsity, shared_scale(context) / float(scale[0]))


@apply.register
def _apply(op: FixedPursuit, values: Array) -> Array:
    return wide(saturate14(np.rint(op.gain * pursue(values, op.atoms @ op.atoms.T, op.sparsity))))
