from dataclasses import replace

from hartool.codegen.c.emitting import emit, emit_stage, moves
from hartool.codegen.c.memory import Buffer, Scratch
from hartool.codegen.c.program import Movement, Stage
from hartool.graph import Port, stage_names
from hartool.ops.residual import GAIN_BITS, FixedResidual

_FRAME_BYTES = 64
"""Of one more function in the chain of calls."""


@moves.register
def _moves(op: FixedResidual, given: Port, movement: Movement) -> Movement | None:
    found = []
    for chain in (op.branch, op.shortcut):
        port, own = given, movement
        for layer in chain:
            if (after := moves(layer, port, own)) is None:
                return None
            port, own = layer.output(port), after
        found.append(own)
    one, other = found
    return (
        Movement(one.hop, max(one.start, other.start), min(one.stop, other.stop))
        if one.hop == other.hop
        else None
    )


@emit.register
def _emit(op: FixedResidual, stage: Stage) -> None:
    """The chains' values are on its own stack frame."""
    inner, kept = replace(stage.program, scratch=Scratch(), local_bytes=0), len(stage.program.state)
    calls, sums = [], []
    for side, chain in (("branch", op.branch), ("shortcut", op.shortcut)):
        # With no offset, the input is never overwritten or released.
        source, port, movement = Buffer("int16_t", "in"), stage.given, stage.movement
        for layer, name in zip(chain, stage_names(chain), strict=True):
            call, out = emit_stage(layer, f"{stage.name}_{side}_{name}", inner, source, port, movement)
            if out is not source:
                inner.scratch.release(source)
            calls.append(call.run)
            source, port, movement = out, layer.output(port), movement and moves(layer, port, movement)
        sums.append(source.address)
    stage.uses_state = len(stage.program.state) > kept
    stage.in_place = stage.port == stage.given
    stage.include("hartool_layers.h")
    stage.uses_stack(inner.scratch.bytes + inner.local_bytes + _FRAME_BYTES)
    gains = stage.table(
        "gains", op.gains, f"for each signal, those of the branch and the shortcut, in Q{GAIN_BITS}."
    )
    stage.define(
        "ops/residual.c.j2", op=op, calls=calls, sums=sums, scratch=inner.scratch, gains=gains, bits=GAIN_BITS
    )
