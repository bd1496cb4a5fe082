from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage
from hartool.ops.pick import FixedPick


@emit.register
def _emit(op: FixedPick, stage: Stage) -> None:
    ctype, names = "uint8_t" if max(op.indices) < 256 else "uint16_t", stage.inputs
    table = stage.listing(
        "indices", ctype, [([at], names[at]) for at in op.indices], "the features that are kept."
    )
    stage.define("ops/pick.c.j2", table=table)
