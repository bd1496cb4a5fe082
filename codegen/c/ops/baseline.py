from hartool.codegen.c.emitting import Block, emit_filter
from hartool.codegen.c.program import Stage
from hartool.ops.baseline import FixedBaselineRemoval


@emit_filter.register
def _emit(op: FixedBaselineRemoval, stage: Stage, block: Block) -> str:
    stage.include("hartool_baseline.h")
    memory = stage.keep("int16_t", "", 2 * (op.short + op.long) + op.short // 2 + op.long // 2)
    places, primed = stage.keep("uint16_t", "next", 3), stage.keep("bool", "primed")
    arguments = f"{memory}, {places}, {primed}, {block.rows[0]}, {block.count}, {op.short}, {op.long}"
    return f"hartool_baseline({arguments});\n{primed} = true;"
