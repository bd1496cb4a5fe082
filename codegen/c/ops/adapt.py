import numpy as np

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.memory import padded
from hartool.codegen.c.program import Field, Stage
from hartool.codegen.c.selftest import checksums
from hartool.graph import ACTIVATION_BOUND, Port
from hartool.ops.adapt import DIMENSIONS, LESSON, MOST_LESSONS, FixedAdapt
from hartool.ops.snapshot import NEWEST
from hartool.quantize.learning import LOG_DOUBT, Outcome, memory_of
from hartool.quantize.ops.adapt import LOG_SPARE_RATIO
from hartool.quantize.primitives import Q15


def wearer_block(op: FixedAdapt, model_hash: bytes) -> bytes:
    """A `model_wearer_t` that holds what `op` was taught, on a little-endian core."""
    values = memory_of(op).view(np.uint16).astype(np.int64)
    values[0] += 1  # the checksum starts at 1
    return (
        checksums(values[None]).astype("<u4").tobytes() + model_hash + memory_of(op).astype("<i2").tobytes()
    )


@emit.register
def _emit(op: FixedAdapt, stage: Stage) -> None:
    program, memory, features = stage.program, memory_of(op), Port(op.needs()[NEWEST], None, ACTIVATION_BOUND)
    projection = stage.part("projection", features, op.projection.output(features))
    emit(op.projection, projection)
    members = {
        "usual": stage.table("usual", op.usual, "each trained class's centre, over all wearers."),
        "shrink": stage.table(
            "shrink", op.shrink, "for each direction, less where wearers differ more, in Q15."
        ),
        "trained": len(op.usual),
        "classes": len(op.lessons),
        "guarded": op.guarded,
        "pad": op.pad,
        **dict(
            zip(("own_reach", "usual_reach", "spare_reach", "familiar_reach"), op.log_reaches, strict=True)
        ),
        "spare_ratio": LOG_SPARE_RATIO,
        "doubt": LOG_DOUBT,
        "gain": op.gain,
        "left": max(op.shift, 0),
        "right": max(-op.shift, 0),
    }
    # With a delay, the first row is the last result's, and the second that of the segment being reported.
    rows = op.delay + 1 + bool(op.delay)
    lessons = stage.keep(
        "int16_t", "lessons", rows, padded(DIMENSIONS + 2), comment="oldest first", alignment=4
    )
    program.asides[LESSON] = f"{lessons}[{int(bool(op.delay))}]"
    program.macros["TRAINED_CLASSES"] = (
        len(op.usual),
        "any further ones are spare, and are answered once taught",
    )
    program.types.append(stage.render("wearer/types.h.j2", values=len(memory), outcomes=Outcome).strip())
    program.declarations.append(stage.render("wearer/functions.h.j2", op=op).strip())
    if op.delay:
        program.closings.append(stage.symbol("reported"))
    wearer = Field(f"{program.name}_wearer_t *", f"{stage.name}_wearer", comment="or NULL", alignment=8)
    (program.lasting if program.queue else program.state).append(wearer)
    stage.include("hartool_adapt.h")
    stage.include("hartool_window.h")
    shares = (Q15 // np.arange(1, MOST_LESSONS + 1)).astype(np.uint16)
    stage.define(
        "ops/adapt.c.j2",
        op=op,
        settings=stage.settings("hartool_adapt_t", "settings", members, "see hartool_adapt.h."),
        exported=stage.table("exported", memory, "the wearer's memory at the time of the export."),
        shares=stage.table("shares", shares, "1 / n in Q15."),
        projection=projection.symbol(),
        features=program.asides[NEWEST],
        lessons=lessons,
        rows=rows,
        values=len(memory),
        wearer=f"state->{wearer.name}",
        due=stage.keep("bool", "due", comment="whether the last result can still be learned from"),
    )
