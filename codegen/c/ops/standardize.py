import numpy as np

from hartool.arrays import Ints
from hartool.codegen import text
from hartool.codegen.c.emitting import emit
from hartool.codegen.c.packing import pad
from hartool.codegen.c.program import Stage
from hartool.ops.standardize import FixedStandardize


@emit.register
def _emit(op: FixedStandardize, stage: Stage) -> None:
    stage.include("hartool_standardize.h")
    stage.in_place = True
    addends = pad((1 << op.shift >> 1) - op.offset.astype(np.int32) * op.multiplier, 4)
    names = [*stage.inputs, *["padding"] * (len(addends) - stage.given.width)]

    def listing(suffix: str, values: Ints, comment: str) -> str:
        rows = [([text.integer(value)], name) for value, name in zip(values, names, strict=True)]
        return stage.listing(suffix, f"{values.dtype.name}_t", rows, comment)

    members = {
        "multipliers": listing(
            "multipliers", pad(op.multiplier, 4), f"1 over each deviation, in Q{op.shift}."
        ),
        "addends": listing("addends", addends, "a half for rounding, less each mean times its multiplier."),
        "count": stage.given.width,
        "shift": op.shift,
    }
    scaling = stage.settings("hartool_standardize_t", "scaling", members, "see hartool_standardize.h.")
    stage.define("ops/standardize.c.j2", scaling=scaling)
