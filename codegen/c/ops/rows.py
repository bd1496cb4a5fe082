from collections.abc import Sequence

from hartool.codegen.c.emitting import Call, Finish, Neighbours, emit_segmenter, probe_statement
from hartool.codegen.c.memory import Buffer, padded
from hartool.codegen.c.program import Probe, Stage
from hartool.ops.windows import Rows


@emit_segmenter.register
def _emit(op: Rows, stage: Stage, front: Neighbours) -> tuple[Buffer, Finish]:
    if front.filters:
        raise NotImplementedError("rows of features have no filters")
    program = stage.program
    stage.include("hartool_window.h")
    stage.keep("uint32_t", "seen")
    stage.keep("volatile uint32_t", "full")
    row = stage.keep("int16_t", "", padded(front.channels), alignment=4)
    program.notes.append(
        "This model takes a row of features as each sample, and gives a result for every row."
    )
    shown = probe_statement(program, row, front.channels)
    program.probes.append(Probe(stage.name, 0))

    def finish(calls: Sequence[Call]) -> None:
        stage.define("ops/rows.c.j2", calls=calls, shown=shown)

    return Buffer("int16_t", row), finish
