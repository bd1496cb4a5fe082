from hartool.codegen.c.emitting import emit
from hartool.codegen.c.ops.blocks import inner_layer
from hartool.codegen.c.program import Stage
from hartool.ops.gaussian import FixedGaussian


@emit.register
def _emit(op: FixedGaussian, stage: Stage) -> None:
    stage.include("hartool_moments.h")
    stage.include("hartool_layers.h")
    stage.define("ops/gaussian.c.j2", op=op, layer=inner_layer(op.layer, stage, "products", "in", "out"))
