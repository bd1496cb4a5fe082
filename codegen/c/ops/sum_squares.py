from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage
from hartool.ops.sum_squares import FixedSumSquares


@emit.register
def _emit(op: FixedSumSquares, stage: Stage) -> None:
    table = stage.table("counts", op.counts, "for each output, how many squares it adds and then subtracts.")
    stage.include("hartool_layers.h")
    stage.define("ops/sum_squares.c.j2", op=op, table=table)
