from dataclasses import replace

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.memory import Buffer, ahead
from hartool.codegen.c.program import Stage
from hartool.ops.blocks import FixedBlocks
from hartool.ops.dense import FixedDense


def inner_layer(layer: FixedDense, stage: Stage, suffix: str, source: str, out: str) -> str:
    """Define a dense layer that is part of `stage`, and return the statement that runs it."""
    given = replace(stage.given, width=layer.weights.shape[1])
    inner = Stage(
        stage.program, f"{stage.name}_{suffix}", given, layer.output(given), Buffer("int16_t", source)
    )
    emit(layer, inner)
    return inner.call(out)


@emit.register
def _emit(op: FixedBlocks, stage: Stage) -> None:
    """A kernel may write past its layer's outputs, up to a multiple of four; only the last layer's are not one."""
    calls, done = [], 0
    for number, (layer, start) in enumerate(zip(op.layers, op.starts, strict=True), 1):
        calls.append(inner_layer(layer, stage, str(number), ahead("in", start), ahead("out", done)))
        done += len(layer.bias)
    stage.define("ops/blocks.c.j2", calls=calls)
