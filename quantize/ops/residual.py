import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.residual import GAIN_BITS, FixedResidual, Residual
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import rounding_shift, saturate14, wide
from hartool.quantize.quantizer import Quantized, chain_constraints, quantize_stage
from hartool.quantize.rules import (
    Context,
    ScaleConstraint,
    activation_scales,
    constraint_of,
    quantize_op,
    weight_count,
)


@weight_count.register
def _weight_count(op: Residual) -> int:
    return sum(map(weight_count, (*op.branch, *op.shortcut)))


@constraint_of.register
def _constraint(op: Residual, after: ScaleConstraint) -> ScaleConstraint:
    both = [chain_constraints(chain, ScaleConstraint())[0] for chain in (op.branch, op.shortcut)]
    return ScaleConstraint(any(each.shared for each in both), max(each.flat_beyond for each in both))


@quantize_op.register
def _quantize(op: Residual, context: Context) -> Op:
    chains, scales, sums = [], [], []
    for chain in (op.branch, op.shortcut):
        stage, floats, layers = Quantized(op, context.port, context.scale, context.counts), context.floats, []
        for layer, constraint in zip(chain, chain_constraints(chain, ScaleConstraint())[1:], strict=True):
            stage, floats = (
                quantize_stage(layer, stage, floats, context.bits, constraint),
                layer.apply(floats),
            )
            layers.append(stage.op)
        chains.append(tuple(layers))
        scales.append(stage.scale)
        sums.append(floats)
    outputs = np.maximum(sums[0] + sums[1], 0 if op.relu else -np.inf)
    peaks = np.abs(outputs).reshape(*outputs.shape[:2], -1).max(axis=2)
    scale = activation_scales(peaks, context.constraint, least=np.max(scales, axis=0) * 2**GAIN_BITS / 32767)
    gains = np.rint(np.transpose(scales) / scale[:, None] * 2**GAIN_BITS).astype(np.int16)
    return FixedResidual(scale, chains[0], chains[1], gains, op.relu)


@apply.register
def _apply(op: FixedResidual, values: Array) -> Array:
    sums = np.zeros((), np.int64)
    for chain, gains in zip((op.branch, op.shortcut), wide(op.gains).T, strict=True):
        outputs = values
        for layer in chain:
            outputs = apply(layer, outputs)
        sums = sums + outputs * (gains if outputs.ndim == 2 else gains[:, None])
    outputs = saturate14(rounding_shift(sums, GAIN_BITS))
    return wide(np.maximum(outputs, 0)) if op.relu else outputs
