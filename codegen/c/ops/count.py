import numpy as np

from hartool.codegen.c.emitting import Block, emit, emit_listener
from hartool.codegen.c.program import Stage
from hartool.ops.count import FixedCountCycles, headroom

_PLAIN = ("period", "shortest", "longest", "drift", "damping", "floor", "threshold", "tolerance", "fade")
_BOUT = ("proof", "pause", "fills", "halves")


def _cycles(op: FixedCountCycles, stage: Stage) -> str:
    return stage.keep("hartool_cycles_t", "cycles", len(op.rhythms))


@emit_listener.register
def _listen(op: FixedCountCycles, stage: Stage, block: Block) -> str:
    stage.include("hartool_cycles.h")
    stage.program.includes.add("hartool_cycles_state.h")
    calls = []
    for at, (rhythm, gains) in enumerate(zip(op.rhythms, op.gains, strict=True)):
        tunings = stage.table(f"tunings{at}", np.array(rhythm.tunings, np.int16), "Q12, by period")
        members = {
            "axes": len(rhythm.channels),
            "length": int(rhythm.length),
            "stride": rhythm.stride,
            "headroom": headroom(rhythm.stride),
            "gains": tuple(gains),
            **{name: int(getattr(rhythm, name)) for name in (*_PLAIN, *_BOUT)},
            "follows": int(len(rhythm.tunings) > 1),
            "tunings": tunings,
        }
        about = f"the rhythm of the labels {', '.join(map(str, rhythm.classes))}"
        settings = stage.settings("hartool_rhythm_t", f"rhythm{at}", members, about)
        function = stage.symbol(f"listen{at}")
        stage.define("ops/count_listen.c.j2", function=function, settings=settings)
        rows = [block.rows[channel] for channel in rhythm.channels]
        rows += rows[:1] * (3 - len(rows))
        calls.append(f"{function}(&{_cycles(op, stage)}[{at}], {', '.join(map(str, rows))}, {block.count});")
    return "\n".join(calls)


@emit.register
def _emit(op: FixedCountCycles, stage: Stage) -> None:
    named = np.full(stage.given.width - 1, len(op.rhythms), np.int8)
    for at, rhythm in enumerate(op.rhythms):
        named[list(rhythm.classes)] = at
    recent = np.array([rhythm.recent for rhythm in op.rhythms], np.int16)
    stage.program.notes.append(
        "Add up result.count over all results. It is 0 unless the label is a counted one, and the first cycles of a "
        "bout come together, once it has proved to be one."
    )
    stage.define(
        "ops/count.c.j2",
        op=op,
        cycles=_cycles(op, stage),
        named=stage.table("rhythm_of", named, f"for each label, or {len(op.rhythms)} if it is not counted"),
        recent=stage.table("recent", recent, "the halves that each rhythm keeps for a label still to come"),
        leader=stage.keep("uint8_t", "leader", comment="the rhythm that the labels speak for"),
        credit=stage.keep("uint8_t", "credit"),
    )
