from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage
from hartool.ops.smooth import FixedSmooth


@emit.register
def _emit(op: FixedSmooth, stage: Stage) -> None:
    stage.include("hartool_scores.h")
    stage.in_place = True
    means, begun = stage.keep("int32_t", "means", stage.given.width), stage.keep("bool", "begun")
    stage.program.notes.append("The scores are smoothed over the results since the last init.")
    stage.define("ops/smooth.c.j2", op=op, means=means, begun=begun)
