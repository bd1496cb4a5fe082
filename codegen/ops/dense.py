import numpy as np

from hartool.codegen.emitting import emit
from hartool.codegen.packing import dsp_tiles, pad
from hartool.codegen.program import Stage
from hartool.ops.dense import FixedDense


@emit.register
def _emit(op: FixedDense, stage: Stage) -> None:
    outputs, inputs = op.weights.shape
    width = "q7" if op.weights.dtype == np.int8 else "q15"
    weights, rows = op.weights, np.column_stack([op.bias, op.multiplier])
    kernel, order = "hartool_dense", "row after row"
    if stage.program.target.kernels in ("dsp", "helium"):
        kernel, order = "hartool_dense_dsp", "in the tiles of hartool_dense_dsp.h"
        weights, rows = dsp_tiles(op.weights), pad(rows, 4, 1)
    stage.include(f"{kernel}.h")
    members = [
        stage.table("weights", weights, f"{outputs} rows of {inputs} {width} weights, {order}."),
        stage.table("rows", rows, "each row's bias, and the Q32 multiplier from its sum to its output."),
        *map(str, (inputs, outputs, int(op.relu))),
    ]
    definition = f"static const hartool_dense_t {stage.symbol('layer')} = {{{', '.join(members)}}};"
    stage.constant("layer", definition, "the layer.")
    stage.define("ops/dense.c.j2", op=op, kernel=f"{kernel}_{width}")
