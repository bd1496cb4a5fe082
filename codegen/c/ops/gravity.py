from hartool.codegen.c.emitting import Block, emit_filter, signals_touched
from hartool.codegen.c.program import Stage
from hartool.graph import Port
from hartool.ops.gravity import FixedGravity


def _pairs(op: FixedGravity, port: Port) -> list[tuple[int, int]]:
    """Each filtered signal, and the signal that is its gravity."""
    return [(body, gravity) for gravity, body in enumerate(op.signals, port.width - len(op.signals))]


@signals_touched.register
def _touched(op: FixedGravity, wanted: frozenset[int], port: Port) -> frozenset[int]:
    return wanted.union(*(pair for pair in _pairs(op, port) if wanted.intersection(pair)))


@emit_filter.register
def _emit(op: FixedGravity, stage: Stage, block: Block) -> str:
    rows = [(block.rows[body], block.rows[gravity]) for body, gravity in _pairs(op, stage.port)]
    rows = [pair for pair in rows if all(pair)]
    if not rows:
        return ""
    stage.include("hartool_gravity.h")
    stage.program.macros["SETTLING_SAMPLES"] = (
        op.settling_samples * stage.program.decimation,
        "until a filter is within 1% of a step",
    )
    stage.program.notes.append(
        "The gravity filter starts from the first sample, so a sensor at rest is settled at once. One that starts in "
        f"motion is settled after {stage.program.name.upper()}_SETTLING_SAMPLES."
    )
    stage.define("ops/gravity.c.j2", op=op, block=block)
    filters = stage.keep("int32_t", "", len(rows), 2, comment="low and band of each axis")
    primed = stage.keep("bool", "primed")
    count = "" if isinstance(block.count, int) else f", {block.count}"
    calls = [
        f"{stage.symbol()}({filters}[{index}], {primed}, {body}, {gravity}{count});"
        for index, (body, gravity) in enumerate(rows)
    ]
    return "\n".join([*calls, f"{primed} = true;"])
