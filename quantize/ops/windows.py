from hartool.graph import Op
from hartool.ops.windows import Rows, Windows
from hartool.quantize.rules import Context, quantize_op


@quantize_op.register
def _unchanged(op: Windows | Rows, context: Context) -> Op:
    return op
