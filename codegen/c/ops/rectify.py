from hartool.codegen.c.emitting import emit, moves
from hartool.codegen.c.program import Movement, Stage
from hartool.graph import Port
from hartool.ops.rectify import FixedRectify


@moves.register
def _moves(op: FixedRectify, given: Port, movement: Movement) -> Movement:
    return movement


@emit.register
def _emit(op: FixedRectify, stage: Stage) -> None:
    stage.include("hartool_layers.h")
    stage.in_place = True
    stage.define("ops/rectify.c.j2", op=op)
