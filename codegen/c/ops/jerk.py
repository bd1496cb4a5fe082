from hartool.codegen.c.emitting import Block, emit_filter, signals_touched
from hartool.codegen.c.filtering import filter_each
from hartool.codegen.c.program import Stage
from hartool.graph import Port
from hartool.ops.jerk import FixedJerk


@signals_touched.register
def _touched(op: FixedJerk, wanted: frozenset[int], port: Port) -> frozenset[int]:
    return wanted | {
        signal for out, signal in enumerate(op.signals, port.width - len(op.signals)) if out in wanted
    }


@emit_filter.register
def _emit(op: FixedJerk, stage: Stage, block: Block) -> str:
    pairs = enumerate(op.signals, stage.given.width)
    rows = [f"{block.rows[signal]}, {block.rows[out]}" for out, signal in pairs if block.rows[out]]
    return filter_each(op, stage, block, rows, "int16_t", 1)
