from hartool.codegen.c.emitting import Block, emit_filter, signals_touched
from hartool.codegen.c.program import Stage
from hartool.graph import Port
from hartool.ops.magnitude import UNIT_GAIN
from hartool.ops.vertical import FixedVertical


@signals_touched.register
def _touched(op: FixedVertical, wanted: frozenset[int], port: Port) -> frozenset[int]:
    outputs = enumerate(op.projections, port.width - len(op.projections))
    return wanted.union(*(each.axes + each.gravity for out, each in outputs if out in wanted))


@emit_filter.register
def _emit(op: FixedVertical, stage: Stage, block: Block) -> str:
    """Projections with the same arithmetic share a function."""
    symbols: dict[object, str] = {}
    calls = []
    paired = block.aligned and isinstance(block.count, int) and block.count % 2 == 0
    for out, (each, gains, shift) in enumerate(
        zip(op.projections, op.gains, op.shifts, strict=True), stage.given.width
    ):
        if not block.rows[out]:
            continue
        if (kind := (each.across, gains, shift)) not in symbols:
            symbols[kind] = stage.symbol(str(len(symbols) + 1))
            stage.include("hartool_vectors.h")
            stage.define(
                "ops/vertical.c.j2",
                symbol=symbols[kind],
                across=each.across,
                gains=gains,
                shift=shift,
                in_pairs=paired and not each.across and min(gains) == UNIT_GAIN,
            )
        rows = ", ".join(str(block.rows[signal]) for signal in (*each.axes, *each.gravity, out))
        calls.append(f"{symbols[kind]}({rows}, {block.count});")
    return "\n".join(calls)
