import numpy as np

from hartool.codegen.emitting import emit
from hartool.codegen.program import Stage
from hartool.ops.standardize import FixedStandardize


@emit.register
def _emit(op: FixedStandardize, stage: Stage) -> None:
    stage.include("hartool_math.h")
    stage.in_place = True
    scaling = np.column_stack([op.offset, op.multiplier])
    table = stage.table("scaling", scaling, f"each feature's mean, and its multiplier in Q{op.shift}.")
    stage.define("ops/standardize.c.j2", op=op, table=table)
