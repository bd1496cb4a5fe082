from hartool.codegen.c.emitting import emit
from hartool.codegen.c.memory import padded
from hartool.codegen.c.ops.blocks import inner_layer
from hartool.codegen.c.program import Stage
from hartool.graph import Port
from hartool.ops.recurrent import FixedRecurrent


@emit.register
def _emit(op: FixedRecurrent, stage: Stage) -> None:
    vector = Stage(stage.program, stage.name, Port(stage.given.width, None, stage.given.bound), stage.port)
    arrays = {"joined": padded(op.units + stage.given.width)}
    arrays |= {
        name: padded(len(layer.bias)) for name, layer in zip(("rows", "candidates"), op.layers, strict=False)
    }
    calls = [
        inner_layer(layer, vector, name, "joined", name)
        for name, layer in zip([*arrays][1:], op.layers, strict=True)
    ]
    stage.include("hartool_recurrent.h")
    stage.uses_stack(2 * sum(arrays.values()) + 4 * op.units)
    curve = stage.table("curve", op.curve, "see hartool_recurrent.h.")
    stage.define("ops/recurrent.c.j2", op=op, arrays=arrays, calls=calls, curve=curve)
