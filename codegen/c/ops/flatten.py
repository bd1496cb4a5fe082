from hartool.codegen.c.emitting import SignalUse, emit, reads
from hartool.codegen.c.program import Segment, Stage
from hartool.graph import Port
from hartool.ops.flatten import FixedFlatten


@reads.register
def _reads(op: FixedFlatten, given: Port, hop: int | None) -> SignalUse:
    return SignalUse(frozenset(op.signals), frozenset(op.signals), given.length or 1)


@emit.register
def _emit(op: FixedFlatten, stage: Stage) -> None:
    assert isinstance(stage.source, Segment)
    stage.include("hartool_window.h")
    stage.define("ops/flatten.c.j2", rows=[stage.source.rows[signal] for signal in op.signals])
