from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage
from hartool.graph import SCORE_BOUND
from hartool.ops.leads import FixedLeads


@emit.register
def _emit(op: FixedLeads, stage: Stage) -> None:
    stage.include("hartool_scores.h")
    stage.define(
        "ops/leads.c.j2", most=SCORE_BOUND - 1, may_saturate=2 * (stage.given.bound or 0) >= SCORE_BOUND
    )
