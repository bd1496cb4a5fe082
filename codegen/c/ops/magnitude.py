from hartool.codegen.c.emitting import Block, emit_filter, signals_touched
from hartool.codegen.c.program import Stage
from hartool.graph import Port
from hartool.ops.magnitude import FixedMagnitude


@signals_touched.register
def _touched(op: FixedMagnitude, wanted: frozenset[int], port: Port) -> frozenset[int]:
    return wanted.union(
        *(axes for out, axes in enumerate(op.vectors, port.width - len(op.vectors)) if out in wanted)
    )


@emit_filter.register
def _emit(op: FixedMagnitude, stage: Stage, block: Block) -> str:
    """Vectors with the same gains share a function."""
    symbols: dict[tuple[int, ...], str] = {}
    calls = []
    for out, (axes, gains) in enumerate(zip(op.vectors, op.gains, strict=True), stage.given.width):
        if not block.rows[out]:
            continue
        if gains not in symbols:
            symbols[gains] = stage.symbol(str(len(symbols) + 1))
            stage.include("hartool_vectors.h")
            stage.define("ops/magnitude.c.j2", symbol=symbols[gains], gains=gains)
        rows = ", ".join(str(block.rows[signal]) for signal in (*axes, out))
        calls.append(f"{symbols[gains]}({rows}, {block.count});")
    return "\n".join(calls)
