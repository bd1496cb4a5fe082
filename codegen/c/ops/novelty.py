import numpy as np

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.packing import pad
from hartool.codegen.c.program import Stage
from hartool.ops.adapt import LESSON
from hartool.ops.novelty import LIMIT, FixedNovelty
from hartool.ops.snapshot import REPORTED


@emit.register
def _emit(op: FixedNovelty, stage: Stage) -> None:
    rows = pad(
        np.concatenate(
            [op.centres[:, :, None], op.gains[:, :, None], op.axes, op.fences[:, :, None]], axis=2
        ),
        1,
        1,
        1,
        4,
    )
    stage.include("hartool_novelty.h")
    stage.uses_stack(2 * rows.shape[-1])
    stage.program.macros["NOVELTY_LIMIT"] = LIMIT, "from this result.novelty on, the label is unknown"
    stage.define(
        "ops/novelty.c.j2",
        shape=rows.shape,
        modes=stage.table(
            "modes", rows, "for each mode of each class, the rows that hartool_novelty.h lists."
        ),
        constants=stage.table(
            "constants", np.stack([op.posts, op.offsets], axis=2), "for each mode, its two."
        ),
        features=stage.program.asides[REPORTED],
        lesson=stage.program.asides.get(LESSON),
    )
