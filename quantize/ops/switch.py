import numpy as np

from hartool.arrays import Array
from hartool.graph import Op
from hartool.ops.switch import FixedSwitch, Node, Switch, descend
from hartool.quantize.evaluator import apply
from hartool.quantize.primitives import multiply_high
from hartool.quantize.quantizer import Quantized, chain_constraints, float_values, quantize_stage
from hartool.quantize.rules import Context, ScaleConstraint, constraint_of, quantize_op, weight_count

_FEWEST_SEGMENTS = 64
"""A node that fewer calibration segments reach is calibrated on all of them."""


@weight_count.register
def _weight_count(op: Switch) -> int:
    return sum(weight_count(stage) for node in op.nodes for stage in node.stages)


@constraint_of.register
def _constraint(op: Switch, after: ScaleConstraint) -> ScaleConstraint:
    constraints = [chain_constraints(node.stages, ScaleConstraint(shared=True))[0] for node in op.nodes]
    return ScaleConstraint(
        shared=any(each.shared for each in constraints),
        flat_beyond=max(each.flat_beyond for each in constraints),
        binary=any(each.binary for each in constraints),
    )


@quantize_op.register
def _quantize(op: Switch, context: Context) -> Op:
    """Each node is calibrated on the segments that reach it, whose range may be far narrower than that of all."""
    everything = np.arange(len(context.floats))
    reaching, nodes, scales = {0: everything}, [], []
    for index, node in enumerate(op.nodes):
        rows = reaching[index] if len(reaching[index]) >= _FEWEST_SEGMENTS else everything
        floats = float_values(node.stages, context.floats[rows])
        stages = [Quantized(op, context.port, context.scale, context.counts[rows])]
        constraints = chain_constraints(node.stages, ScaleConstraint(shared=True))[1:]
        for stage, given, constraint in zip(node.stages, floats, constraints, strict=False):
            stages.append(quantize_stage(stage, stages[-1], given, context.bits, constraint))
        nodes.append(Node(tuple(stage.op for stage in stages[1:]), node.branches))
        scales.append(stages[-1].scale[0])
        taken = floats[-1].argmax(axis=1)
        reaching |= {-branch: rows[taken == at] for at, branch in enumerate(node.branches) if branch < 0}
    scale = 4.001 * max(scales)  # a Q32 multiplier is under a half, and takes half a margin
    multiplier = np.rint(2 * np.array(scales) / scale * 2**32).astype(np.int32)
    classes = sum(branch >= 0 for node in nodes for branch in node.branches)
    return FixedSwitch(np.full(classes, scale), tuple(nodes), multiplier)


@apply.register
def _apply(op: FixedSwitch, values: Array) -> Array:
    def losses(index: int, chosen: Array) -> tuple[Array, Array]:
        for stage in op.nodes[index].stages:
            chosen = apply(stage, chosen)
        margins = chosen.max(axis=1, keepdims=True) - chosen
        return chosen.argmax(axis=1), 1 + multiply_high(margins >> 1, op.multiplier[index])

    return descend([node.branches for node in op.nodes], values, losses)
