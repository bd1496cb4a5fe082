from hartool.codegen.c.emitting import emit, moves
from hartool.codegen.c.program import Movement, Stage
from hartool.graph import Port
from hartool.ops.activation import STEP_BITS, FixedActivation


@moves.register
def _moves(op: FixedActivation, given: Port, movement: Movement) -> Movement:
    return movement


@emit.register
def _emit(op: FixedActivation, stage: Stage) -> None:
    stage.include("hartool_layers.h")
    stage.in_place = True
    table = stage.table(
        "curve", op.table, f"its value at every {1 << STEP_BITS}th input, from -8192 to 8192."
    )
    stage.define("ops/activation.c.j2", table=table, bits=STEP_BITS)
