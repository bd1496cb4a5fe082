from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage
from hartool.ops.decide import FixedDecide


@emit.register
def _emit(op: FixedDecide, stage: Stage) -> None:
    stage.include("hartool_scores.h")
    stage.decides = True
    stage.define("ops/decide.c.j2", op=op)
