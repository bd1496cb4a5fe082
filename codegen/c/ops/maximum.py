from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage, ctype_of
from hartool.ops.maximum import FixedMaximum


@emit.register
def _emit(op: FixedMaximum, stage: Stage) -> None:
    table = stage.table("counts", op.counts, "for each output, how many inputs it is the largest of.")
    stage.include("hartool_scores.h")
    stage.define("ops/maximum.c.j2", table=table, ctype=ctype_of(stage.port))
