from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.pick import FixedPick, Pick
from hartool.quantize.evaluator import apply
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _quantize(op: Pick, context: Context) -> Op:
    return FixedPick(context.scale[list(op.indices)], op.indices)


@apply.register
def _apply(op: FixedPick, values: Array) -> Array:
    return values[:, op.indices]
