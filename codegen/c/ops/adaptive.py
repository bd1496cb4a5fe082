from hartool.codegen.c.emitting import Block, emit_filter
from hartool.codegen.c.program import Stage
from hartool.ops.adaptive import FixedAdaptive


@emit_filter.register
def _emit(op: FixedAdaptive, stage: Stage, block: Block) -> str:
    stage.include("hartool_adaptive.h")
    return stage.render("ops/adaptive.c.j2", op=op, block=block).strip()
