from dataclasses import dataclass, replace

import numpy as np

from hartool.codegen.c.emitting import emit, emit_stage
from hartool.codegen.c.memory import Buffer, Scratch
from hartool.codegen.c.program import Program, Stage
from hartool.graph import Port, stage_names
from hartool.ops.switch import FixedSwitch, Node, classes_below


@dataclass(frozen=True)
class _Step:
    """The C of one node."""

    calls: list[str]
    scores: Buffer
    table: str


@emit.register
def _emit(op: FixedSwitch, stage: Stage) -> None:
    tree = [node.branches for node in op.nodes]
    # The nodes' values are on the switch's own stack frame. One node runs at a time, so they share the space.
    inner, steps = replace(stage.program, scratch=Scratch(), local_bytes=0), []
    for index, node in enumerate(op.nodes):
        calls, scores = _emit_node(node, f"{stage.name}_node{index}", inner, stage.given)
        below = [classes_below(tree, branch) for branch in node.branches]
        entries = np.concatenate(
            [[branch, len(own), *own] for branch, own in zip(node.branches, below, strict=True)]
        )
        comment = f"the branches of node {index}, as hartool_switch.h lists them."
        steps.append(_Step(calls, scores, stage.table(f"node{index}", entries.astype(np.int8), comment)))
    widest = max(len(own) * (step.scores.ctype == "int16_t") for own, step in zip(tree, steps, strict=True))
    stage.include("hartool_switch.h")
    stage.uses_stack(inner.scratch.bytes + inner.local_bytes + 4 * widest)
    stage.define("ops/switch.c.j2", op=op, steps=steps, scratch=inner.scratch, widest=widest)


def _emit_node(node: Node, name: str, program: Program, port: Port) -> tuple[list[str], Buffer]:
    # With no offset, the switch's input is never overwritten or released.
    source, calls = Buffer("int16_t", "in"), []
    for op, own_name in zip(node.stages, stage_names(node.stages), strict=True):
        call, out = emit_stage(op, f"{name}_{own_name}", program, source, port)
        if out is not source:
            program.scratch.release(source)
        calls.append(call.run)
        source, port = out, op.output(port)
    program.scratch.release(source)
    return calls, source
