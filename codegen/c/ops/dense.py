import numpy as np

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.packing import DENSE_PACKING, dense_rows, in_bytes
from hartool.codegen.c.program import Stage
from hartool.ops.dense import FixedDense


@emit.register
def _emit(op: FixedDense, stage: Stage) -> None:
    outputs, inputs = op.weights.shape
    width = "q7" if op.weights.dtype == np.int8 else "q15"
    kernels: str = stage.program.target.kernels
    weights, bias = DENSE_PACKING[stage.program.target.kernels](op.weights), op.bias
    if kernels == "helium" and (packed := in_bytes(op.weights, op.bias)):
        kernels, (weights, bias) = "bytes_helium", packed
    header = "hartool_dense.h" if kernels == "plain" else f"hartool_dense_{kernels}.h"
    stage.include(header)
    members = {
        "weights": stage.table(
            "weights",
            weights,
            f"{outputs} rows of {inputs} {width} weights, in the order of {header}.",
        ),
        "rows": stage.table(
            "rows",
            dense_rows(bias, op.multiplier),
            "four rows' biases, then their Q32 multipliers from sum to output.",
        ),
        "inputs": inputs,
        "outputs": outputs,
        "relu": int(op.relu),
    }
    stage.settings("hartool_dense_t", "layer", members, "see hartool_dense.h.")
    stage.define("ops/dense.c.j2", op=op, kernel=f"hartool_dense_{kernels}_{width}")
