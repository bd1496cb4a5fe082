import numpy as np

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage
from hartool.ops.trigger import FixedTrigger


@emit.register
def _emit(op: FixedTrigger, stage: Stage) -> None:
    program, classes = stage.program, stage.given.width - 2
    stage.include("hartool_trigger.h")
    program.macros["BACKGROUND"] = classes - 1, "the class of all that is no event; no result has it"
    program.macros["EVENT_LAG"] = op.lag, "samples from an event's middle to the one that gives its result"
    program.macros["WINDOW"] = op.window, "samples that are looked at together"
    program.macros["HOP"] = op.hop, "samples from one look to the next"
    program.notes.append(
        "This model finds events. There is one result for each, and none in between. Its `sample` is the event's "
        f"middle, which is {program.name.upper()}_EVENT_LAG samples before the newest."
    )
    stage.define(
        "ops/trigger.c.j2",
        op=op,
        reach=stage.table("reach", op.reach.astype(np.int16), "the hops that each event keeps to itself."),
        scores=stage.keep("int32_t", "scores", 3, classes, comment="of two windows, and smoothed"),
        memory=stage.keep("int16_t", "memory", 2, comment="see hartool_trigger.h"),
    )
