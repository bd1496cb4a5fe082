import numpy as np

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.packing import pad
from hartool.codegen.c.program import Stage
from hartool.ops.standardize import FixedStandardize


@emit.register
def _emit(op: FixedStandardize, stage: Stage) -> None:
    stage.include("hartool_math.h")
    stage.in_place = True
    addends = pad((1 << op.shift >> 1) - op.offset.astype(np.int32) * op.multiplier, 4)
    stage.define(
        "ops/standardize.c.j2",
        op=op,
        multipliers=stage.table("multipliers", pad(op.multiplier, 4), f"for each feature, in Q{op.shift}."),
        addends=stage.table("addends", addends, "a half for rounding, less each mean times its multiplier."),
        addends_count=len(addends),
    )
