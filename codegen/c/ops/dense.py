import numpy as np

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.packing import DENSE_PACKING, dense_rows
from hartool.codegen.c.program import Stage
from hartool.ops.dense import FixedDense


@emit.register
def _emit(op: FixedDense, stage: Stage) -> None:
    outputs, inputs = op.weights.shape
    width = "q7" if op.weights.dtype == np.int8 else "q15"
    kernels = stage.program.target.kernels
    header = "hartool_dense.h" if kernels == "plain" else f"hartool_dense_{kernels}.h"
    stage.include(header)
    members = {
        "weights": stage.table(
            "weights",
            DENSE_PACKING[kernels](op.weights),
            f"{outputs} rows of {inputs} {width} weights, in the order of {header}.",
        ),
        "rows": stage.table(
            "rows",
            dense_rows(op.bias, op.multiplier),
            "four rows' biases, then their Q32 multipliers from sum to output.",
        ),
        "inputs": inputs,
        "outputs": outputs,
        "relu": int(op.relu),
    }
    stage.settings("hartool_dense_t", "layer", members, "see hartool_dense.h.")
    stage.define("ops/dense.c.j2", op=op, kernel=f"hartool_dense_{kernels}_{width}")
