import numpy as np

from hartool.codegen.emitting import emit
from hartool.codegen.program import Stage
from hartool.codegen.trees import code_nodes, narrowest, pack_leaves, pack_table
from hartool.ops.forest import FixedForest, vote_bits

_HELD_FEATURES = 6
"""The busiest features are read once, into the registers that are left."""
_MOST_TALLIES = 3


@emit.register
def _emit(op: FixedForest, stage: Stage) -> None:
    trees, classes = op.trees, stage.port.width
    code, leaves = code_nodes(trees, op.traffic), pack_leaves(trees.leaves)
    table = pack_table(trees, code, leaves)
    if len(table.feature):
        stage.table("feature", table.feature, "the feature that each node of the table tests.")
        stage.table("threshold", table.threshold, "each node's threshold, in counts of its feature.")
        stage.table(
            "steps",
            table.steps,
            "up to its threshold and beyond: the step to the next node, or minus a leaf.",
        )
    if leaves.entries is not None:
        stage.table("leaves", leaves.entries, "votes, then their class, then 1 if the leaf has more.")
    reads = np.bincount(trees.feature[code], op.traffic[code])
    held = [int(at) for at in np.argsort(-reads, kind="stable")[:_HELD_FEATURES] if reads[at] > 1]
    bits = len(trees.roots).bit_length()
    tallies = -(-classes // (32 // bits))
    index = narrowest(np.array([len(table.feature)])).dtype
    stage.uses_stack(index.itemsize * len(trees.roots))
    stage.define(
        "ops/forest.c.j2",
        trees=trees,
        table=table,
        leaves=leaves,
        held=held,
        bits=bits,
        tallies=tallies
        if leaves.entries is None and tallies <= _MOST_TALLIES and len(trees.roots) > 1
        else 0,
        index=f"{index.name}_t",
        class_bits=15 - vote_bits(classes),
    )
