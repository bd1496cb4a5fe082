"""Between these stages a segment is stored sample after sample, so a patch is a plain input of a dense kernel."""

import numpy as np

from hartool.codegen.c.emitting import emit, moves
from hartool.codegen.c.program import Segment, Stage
from hartool.graph import Port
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
def _moves_along(op: FixedNormalize, hop: int) -> int:
    return hop


@moves.register
def _moves(op: FixedConvolution, hop: int) -> int | None:
    return None if hop % op.stride else hop // op.stride


@emit.register
def _convolution(op: FixedConvolution, stage: Stage) -> None:
    patch = Port(op.size * stage.given.width, None, stage.given.bound)
    layer = Stage(stage.program, f"{stage.name}_patch", patch, op.layer.output(patch), stage.source)
    emit(op.layer, layer)
    stage.include("hartool_convolution.h")
    filters, places, step = stage.port.width, stage.port.length or 0, op.stride * stage.given.width
    shared = max(places - ((stage.hop and moves(op, stage.hop)) or places), 0)
    overlapping = 0
    if shared and filters < step:  # working in place makes up for the memory of what is kept
        stage.in_place, overlapping = True, -(-filters // (step - filters))
        stage.uses_stack(2 * filters)
    stage.define(
        "ops/convolution.c.j2",
        op=op,
        layer=layer.symbol(),
        overlapping=overlapping,
        shared=shared,
        kept=shared and stage.keep("int16_t", "kept", shared * filters, alignment=4),
        primed=shared and stage.keep("bool", "primed"),
    )


@emit.register
def _pool(op: FixedPool, stage: Stage) -> None:
    stage.include("hartool_convolution.h")
    stage.define("ops/pool.c.j2", multiplier=pool_multiplier(stage.given.length or 1))
