import numpy as np

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage
from hartool.ops.pick import FixedPick


@emit.register
def _emit(op: FixedPick, stage: Stage) -> None:
    indices = np.array(op.indices, np.uint8 if max(op.indices) < 256 else np.uint16)
    stage.define("ops/pick.c.j2", table=stage.table("indices", indices, "the features that are kept."))
