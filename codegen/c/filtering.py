"""What the filters share that run one function over each of several signals."""

from collections.abc import Sequence

from hartool.codegen.c.emitting import Block
from hartool.codegen.c.program import Stage
from hartool.graph import Op


def filter_each(op: Op, stage: Stage, block: Block, rows: Sequence[str], ctype: str, size: int) -> str:
    """Define the function in the template of the stage's name, and call it on each of `rows`.

    It takes `size` values of `ctype` that it keeps for those rows, whether they are primed, the rows, and a count.
    """
    if not rows:
        return ""
    stage.include("hartool_filters.h")
    stage.define(f"ops/{op.name}.c.j2", op=op)
    past, primed = stage.keep(ctype, "", len(rows), size), stage.keep("bool", "primed")
    calls = [
        f"{stage.symbol()}({past}[{index}], {primed}, {row}, {block.count});"
        for index, row in enumerate(rows)
    ]
    return "\n".join([*calls, f"{primed} = true;"])
