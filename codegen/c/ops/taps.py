import math

import numpy as np

from hartool.arrays import Ints
from hartool.codegen.c.emitting import emit, moves
from hartool.codegen.c.memory import padded
from hartool.codegen.c.ops.convolution import sharing
from hartool.codegen.c.program import Movement, Stage
from hartool.graph import Port
from hartool.ops.taps import NO_TAP, FixedDepthwise, FixedMaxPool, FixedPatchwise, FixedUnroll, Taps

_MOST_SPELLED = 128


@moves.register(FixedPatchwise)
@moves.register(FixedDepthwise)
@moves.register(FixedMaxPool)
def _moves(
    op: FixedPatchwise | FixedDepthwise | FixedMaxPool, given: Port, movement: Movement
) -> Movement | None:
    if movement.hop % op.taps.stride:
        return None
    start, stop = _inside(op.taps, given.width * movement.start, given.width * movement.stop, given.width)
    return Movement(movement.hop // op.taps.stride, start, stop)


def _inside(taps: Taps, start: int, stop: int, width: int, beyond: int = 0) -> tuple[int, int]:
    """The places that read only the values from `start` to `stop`, and may read `beyond` their last."""
    real, step = taps.offsets[taps.offsets != NO_TAP], taps.stride * width
    first = min(max(-((int(real.min(initial=-NO_TAP)) - start) // step), 0), taps.places)
    return first, min(
        max((stop - 1 - beyond - int(real.max(initial=NO_TAP))) // step + 1, first), taps.places
    )


def _places(op: FixedPatchwise | FixedDepthwise | FixedMaxPool, stage: Stage) -> dict[str, object]:
    """What `ops/places.c.j2` needs. A maximum costs too little to keep, and what is kept is copied in words."""
    stage.include("hartool_taps.h")
    shares = not isinstance(op, FixedMaxPool) and stage.port.width % 2 == 0
    return {"op": op, "step": op.taps.stride * stage.given.width, "shared": shares and sharing(op, stage)}


def _size(stage: Stage) -> int:
    return stage.given.width * (stage.given.length or 1)


@emit.register
def _patchwise(op: FixedPatchwise, stage: Stage) -> None:
    (rows, width), step = op.taps.offsets.shape, op.taps.stride * stage.given.width
    patch = Port(width, None, stage.given.bound)
    layer = stage.part("patch", patch, op.layer.output(patch))
    emit(op.layer, layer)
    each = [_runs(row) for row in op.taps.offsets]
    runs = np.array([own + [(0, 0)] * (max(map(len, each)) - len(own)) for own in each], np.int32)
    together = math.gcd(4, step * (op.taps.places > 1), *runs.ravel().tolist())
    # A dense kernel takes a whole patch where it lies, if that starts at a word. It reads on to a multiple of four.
    starts = [step * (op.taps.places > 1), *runs[:, 0, 0].tolist()]
    whole = runs.shape[1] == 1 and NO_TAP not in starts and math.gcd(2, *starts) == 2
    beyond = max(padded(width) - width - (padded(_size(stage)) - _size(stage)), 0)
    direct = _inside(op.taps, 0, _size(stage), stage.given.width, beyond) if whole else (0, 0)
    gathers = direct != (0, op.taps.places)
    # Short runs cost more to loop over than to copy, so a few of them are spelled out for the places without padding.
    spelled = not whole and op.taps.offsets.size <= _MOST_SPELLED
    inner = _inside(op.taps, 0, _size(stage), stage.given.width) if spelled else (0, 0)
    stage.uses_stack(2 * padded(width) * gathers)
    comment = "for each row of the pattern, the offset and the length of each run of inputs in its patch."
    stage.define(
        "ops/patchwise.c.j2",
        **_places(op, stage),
        layer=layer.symbol(),
        runs=(gathers or rows > 1) and inner != (0, op.taps.places) and stage.table("runs", runs, comment),
        inner=inner,
        patches=[[None if at == NO_TAP else at for at in row] for row in op.taps.offsets.tolist()],
        first=int(runs[0, 0, 0]),
        count=runs.shape[1],
        together=together,
        direct=direct,
        gathers=gathers,
        size=_size(stage),
        room=padded(width),
    )


def _runs(offsets: Ints) -> list[tuple[int, int]]:
    """The offset and the length of each run of neighbours, or of padding."""
    follows = np.diff(offsets) == (offsets[:-1] != NO_TAP)
    return [(int(run[0]), len(run)) for run in np.split(offsets, np.flatnonzero(~follows) + 1)]


@emit.register(FixedDepthwise)
@emit.register(FixedMaxPool)
def _by_groups(op: FixedDepthwise | FixedMaxPool, stage: Stage) -> None:
    offsets, step = op.taps.offsets, op.taps.stride * stage.given.width
    follows = (np.diff(offsets, axis=0) == (offsets[:-1] != NO_TAP)).all(axis=1)
    parts = np.split(offsets, np.flatnonzero(~follows) + 1)
    groups = np.array([[len(part), *part[0]] for part in parts], np.int32)
    lanes = 4 if math.gcd(4, step * (op.taps.places > 1), _size(stage), *groups.ravel().tolist()) == 4 else 1
    members: dict[str, object] = {
        "groups": stage.table("groups", groups, "each group's outputs, and then the offsets of its first."),
        "weights": "NULL",
        "rows": "NULL",
    }
    if isinstance(op, FixedDepthwise):
        weights = op.weights.reshape(-1, lanes, offsets.shape[1]).swapaxes(1, 2)
        rows = np.stack([op.bias, op.multiplier]).reshape(2, -1, lanes).swapaxes(0, 1)
        members["weights"] = stage.table("weights", weights, "in the order of hartool_taps.h.")
        members["rows"] = stage.table("rows", rows, "biases and multipliers, in the order of hartool_taps.h.")
    members |= {"count": len(groups), "taps": offsets.shape[1], "lanes": lanes, "size": _size(stage)}
    members["relu"] = str(isinstance(op, FixedDepthwise) and op.relu).lower()
    stage.define(
        "ops/grouped.c.j2",
        **_places(op, stage),
        layer=stage.settings("hartool_taps_t", "layer", members, "see hartool_taps.h."),
        inner=(0, 0) if NO_TAP in offsets else _inside(op.taps, 0, _size(stage), stage.given.width),
    )


@emit.register
def _unroll(op: FixedUnroll, stage: Stage) -> None:
    stage.include("hartool_window.h")
    stage.in_place = True
    stage.define("ops/unroll.c.j2")
