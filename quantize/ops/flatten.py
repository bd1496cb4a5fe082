import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.flatten import FixedFlatten, Flatten, flatten
from hartool.quantize.evaluator import apply
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: Flatten, context: Context) -> Op:
    return FixedFlatten(np.repeat(context.scale[list(op.signals)], context.port.length or 0), op.signals)


@apply.register
def _apply(op: FixedFlatten, values: Array) -> Array:
    return flatten(values, op.signals)
