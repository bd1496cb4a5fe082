from hartool.codegen.c.emitting import emit
from hartool.codegen.c.memory import Buffer, padded
from hartool.codegen.c.program import Stage
from hartool.ops.snapshot import NEWEST, REPORTED, FixedSnapshot


@emit.register
def _emit(op: FixedSnapshot, stage: Stage) -> None:
    scaling = stage.part("scaling", stage.given, op.scaling.output(stage.given))
    emit(op.scaling, scaling)
    rows = stage.keep(
        "int16_t", "", op.delay + 1, padded(stage.given.width), comment="features, oldest first", alignment=4
    )
    stage.program.asides |= {REPORTED: f"{rows}[0]", NEWEST: f"{rows}[{op.delay}]"}
    stage.in_place = isinstance(stage.source, Buffer) and stage.source.offset is not None
    stage.include("hartool_window.h")
    stage.define(
        "ops/snapshot.c.j2", op=op, scaling=scaling.symbol(), rows=rows, row=padded(stage.given.width)
    )
