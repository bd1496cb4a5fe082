"""Between these stages a segment is stored sample after sample, so a patch is a plain input of a dense kernel."""

from dataclasses import dataclass

import numpy as np

from hartool.codegen.c.emitting import emit, moves
from hartool.codegen.c.program import Movement, Segment, Stage
from hartool.graph import Op, Port
from hartool.ops.convolution import MAGNIFICATION, FixedConvolution, FixedNormalize, FixedPool
from hartool.quantize.ops.convolution import pool_multiplier


@emit.register
def _normalize(op: FixedNormalize, stage: Stage) -> None:
    assert isinstance(stage.source, Segment)
    stage.include("hartool_convolution.h")
    # The offset and the rounding are folded into one addend.
    multiplier = op.layer.multiplier.astype(np.int64)
    addend = (1 << op.layer.shift >> 1) - op.layer.offset * multiplier
    knees = op.knees or (0,) * stage.given.width
    signals = zip(stage.source.rows, multiplier.tolist(), addend.tolist(), knees, strict=True)
    kinds = sorted({bool(knee) for knee in knees})
    members = {
        "length": stage.given.length,
        "signals": stage.given.width,
        "shift": op.layer.shift,
        "magnification": MAGNIFICATION,
    }
    layer = stage.settings("hartool_normalize_t", "layer", members, "see hartool_convolution.h.")
    stage.define("ops/normalize.c.j2", signals=signals, kinds=kinds, layer=layer)


@moves.register
def _moves_along(op: FixedNormalize, given: Port, movement: Movement) -> Movement:
    return movement


@moves.register
def _moves(op: FixedConvolution, given: Port, movement: Movement) -> Movement | None:
    if movement.hop % op.stride or (movement.start, movement.stop) != (0, given.length):
        return None
    return Movement(movement.hop // op.stride, 0, op.output(given).length or 0)


@dataclass(frozen=True)
class Sharing:
    """The places from `start` to `stop` are those `hop` further on in the window before."""

    start: int
    stop: int
    hop: int
    kept: str
    primed: str


def sharing(op: Op, stage: Stage) -> Sharing | None:
    """Makes room in the state for the outputs that the next window has too, if there are any."""
    movement = stage.movement and moves(op, stage.given, stage.movement)
    if not movement or (count := movement.stop - movement.hop - movement.start) <= 0:
        return None
    stage.include("hartool_convolution.h")
    kept = stage.keep("int16_t", "kept", count * stage.port.width, alignment=4)
    return Sharing(movement.start, movement.start + count, movement.hop, kept, stage.keep("bool", "primed"))


@emit.register
def _convolution(op: FixedConvolution, stage: Stage) -> None:
    patch = Port(op.size * stage.given.width, None, stage.given.bound)
    layer = Stage(stage.program, f"{stage.name}_patch", patch, op.layer.output(patch), stage.source)
    emit(op.layer, layer)
    stage.include("hartool_convolution.h")
    filters, step, shared, overlapping = (
        stage.port.width,
        op.stride * stage.given.width,
        sharing(op, stage),
        0,
    )
    if shared and filters < step:  # working in place makes up for the memory of what is kept
        stage.in_place, overlapping = True, -(-filters // (step - filters))
        stage.uses_stack(2 * filters)
    stage.define("ops/convolution.c.j2", op=op, layer=layer.symbol(), overlapping=overlapping, shared=shared)


@emit.register
def _pool(op: FixedPool, stage: Stage) -> None:
    stage.include("hartool_convolution.h")
    stage.define("ops/pool.c.j2", multiplier=pool_multiplier(stage.given.length or 1))
