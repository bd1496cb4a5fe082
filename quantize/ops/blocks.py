from dataclasses import replace

import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.blocks import Blocks, FixedBlocks, spans
from hartool.ops.dense import FixedDense
from hartool.quantize.evaluator import apply
from hartool.quantize.rules import Context, quantize_op, weight_count


@weight_count.register
def _weight_count(op: Blocks) -> int:
    return sum(map(weight_count, op.layers))


@quantize_op.register
def _quantize(op: Blocks, context: Context) -> Op:
    layers = []
    for layer, at in zip(op.layers, spans(op), strict=True):
        port = replace(context.port, width=at.stop - at.start)
        parts = {"scale": context.scale[at], "floats": context.floats[:, at], "counts": context.counts[:, at]}
        fixed = quantize_op(layer, replace(context, port=port, **parts))  # type: ignore[arg-type]
        assert isinstance(fixed, FixedDense)
        layers.append(fixed)
    if context.constraint.shared:
        coarsest = max(layer.scale.max() for layer in layers)
        layers = [_at_scale(layer, coarsest) for layer in layers]
    return FixedBlocks(np.concatenate([layer.scale for layer in layers]), tuple(layers), op.starts)


def _at_scale(layer: FixedDense, scale: float) -> FixedDense:
    multiplier = np.rint(layer.multiplier * layer.scale / scale).astype(np.int32)
    return replace(layer, scale=np.full_like(layer.scale, scale), multiplier=multiplier)


@apply.register
def _apply(op: FixedBlocks, values: Array) -> Array:
    return np.hstack([apply(layer, values[:, at]) for layer, at in zip(op.layers, spans(op), strict=True)])
