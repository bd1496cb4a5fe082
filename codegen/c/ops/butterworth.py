from hartool.codegen.c.emitting import Block, emit_filter, signals_touched
from hartool.codegen.c.filtering import filter_each
from hartool.codegen.c.program import Stage
from hartool.graph import Port
from hartool.ops.butterworth import FixedButterworth


@signals_touched.register
def _touched(op: FixedButterworth, wanted: frozenset[int], port: Port) -> frozenset[int]:
    return wanted


@emit_filter.register
def _emit(op: FixedButterworth, stage: Stage, block: Block) -> str:
    return filter_each(op, stage, block, [row for row in block.rows[: stage.port.width] if row], "int32_t", 6)
