import numpy as np

from hartool.codegen.c.emitting import Block, emit_filter
from hartool.codegen.c.program import Stage
from hartool.ops.low_pass import FixedLowPass


@emit_filter.register
def _emit(op: FixedLowPass, stage: Stage, block: Block) -> str:
    if not isinstance(block.count, int) or block.count % 2 or block.count % op.stride:
        raise NotImplementedError("a low-pass filter takes even blocks of whole strides")
    stage.include("hartool_low_pass.h")
    both = np.concatenate([op.taps, np.zeros(2, np.int16), op.taps])
    taps = stage.table("taps", both, "Q14, for outputs that start at an even sample and at an odd one")
    stage.define("ops/low_pass.c.j2", op=op, count=block.count, taps=taps)
    windows = stage.keep("int16_t", "", stage.port.width, len(op.taps) - 1 + block.count, alignment=4)
    primed = stage.keep("bool", "primed")
    calls = [
        f"{stage.symbol()}({windows}[{at}], {primed}, {block.rows[at]});" for at in range(stage.port.width)
    ]
    return "\n".join([*calls, f"{primed} = true;"])
