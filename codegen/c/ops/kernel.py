import numpy as np

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.packing import pad
from hartool.codegen.c.program import Stage
from hartool.ops.kernel import GAIN_BITS, FixedKernel

_BYTE_OF_INPUT = (0, 2, 1, 3)


@emit.register
def _emit(op: FixedKernel, stage: Stage) -> None:
    outputs, inputs = op.vectors.shape
    values = pad(op.vectors.astype(np.int64) + (1 << (op.bits - 1)), 4, 4)
    words = (values.reshape(len(values), -1, 4) << 8 * np.array(_BYTE_OF_INPUT)).sum(axis=2)
    tiles = words.reshape(-1, 4, words.shape[1]).transpose(0, 2, 1).astype(np.uint32)
    comment = f"{outputs} vectors of {inputs} {op.bits}-bit values, packed as hartool_kernel.h says."
    stage.include("hartool_kernel.h")
    stage.uses_stack(4 * words.shape[1] + 32)
    members = {
        "vectors": stage.table("vectors", tiles, comment),
        "totals": stage.table("totals", values.sum(axis=1).astype(np.uint32), "the sum of each one's bytes."),
        "inputs": inputs,
        "outputs": outputs,
        **{name: getattr(op, name) for name in ("shift", "bits", "farthest", "gain")},
        "gain_bits": GAIN_BITS,
    }
    kernel = stage.settings("hartool_kernel_t", "layer", members, "see hartool_kernel.h.")
    stage.define("ops/kernel.c.j2", kernel=kernel, words=words.shape[1])
