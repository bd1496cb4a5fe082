from dataclasses import dataclass

import numpy as np

from hartool.arrays import Ints
from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage
from hartool.codegen.c.trees import (
    Leaves,
    NodeTable,
    code_nodes,
    groups_of,
    narrowest,
    pack_leaves,
    pack_table,
)
from hartool.ops.forest import FixedTreeEnsemble, vote_bits

_LAYOUTS = {"small": (0.15, 0.25), "fast": (0.8, 0.2)}
"""For builds with -Os and for all others: the arguments of `code_nodes`."""
_HELD_FEATURES = 6
_MOST_TALLIES = 3


@dataclass(frozen=True, eq=False)
class _Group:
    """The trees of one function."""

    roots: list[int]
    held: list[int]
    """The busiest features, which are read once into the registers that are left."""
    bits: int
    """Of each class's count in a tally."""
    tallies: int
    """Words that count the votes. With none, they are counted in the output."""
    unfinished: int
    """How many of its trees have nodes in the table."""


@dataclass(frozen=True, eq=False)
class _Layout:
    name: str
    table: NodeTable
    index: str
    """The C type of an index into the table."""
    groups: list[_Group]


@emit.register
def _emit(op: FixedTreeEnsemble, stage: Stage) -> None:
    stage.include("hartool_trees.h")
    leaves = pack_leaves(op.trees.leaves)
    if leaves.entries is not None:
        stage.table("leaves", leaves.entries, "votes, then their class, then 1 if the leaf has more.")
    codes = {name: code_nodes(op.trees, op.traffic, *limits) for name, limits in _LAYOUTS.items()}
    if codes["small"] == codes["fast"]:
        del codes["small"]
    layouts = [_lay_out(op, stage, name, code, leaves) for name, code in codes.items()]
    class_bits = 15 - vote_bits(stage.port.width)
    stage.define("ops/forest.c.j2", trees=op.trees, leaves=leaves, layouts=layouts, class_bits=class_bits)


def _lay_out(
    op: FixedTreeEnsemble, stage: Stage, name: str, code: list[list[int]], leaves: Leaves
) -> _Layout:
    table = pack_table(op.trees, [node for nodes in code for node in nodes], leaves)
    if len(table.feature):
        stage.table(
            f"{name}_feature", table.feature, f"the feature of each node in the {name} layout's table."
        )
        stage.table(f"{name}_threshold", table.threshold, "each node's threshold, in counts of its feature.")
        stage.table(f"{name}_steps", table.steps, "for each side of it, the step to a node, or minus a leaf.")
    index = narrowest(np.array([len(table.feature)])).dtype
    groups = [_group(op, trees, code, table.place, leaves) for trees in groups_of(code)]
    stage.uses_stack(index.itemsize * max(group.unfinished for group in groups))
    return _Layout(name, table, f"{index.name}_t", groups)


def _group(op: FixedTreeEnsemble, trees: range, code: list[list[int]], place: Ints, leaves: Leaves) -> _Group:
    nodes = np.array([node for tree in trees for node in code[tree]], np.int64)
    reads = np.bincount(op.trees.feature[nodes], op.traffic[nodes])
    held = [int(at) for at in np.argsort(-reads, kind="stable")[:_HELD_FEATURES] if reads[at] > 1]
    bits = len(trees).bit_length()
    tallies = -(-op.trees.leaves.shape[1] // (32 // bits))
    if leaves.entries is not None or tallies > _MOST_TALLIES or len(trees) == 1:
        tallies = 0
    ends = (op.trees.children[code[tree]] for tree in trees)
    unfinished = sum(not end.size or (place[end[end >= 0]] >= 0).any() for end in ends)
    return _Group(op.trees.roots[trees].tolist(), held, bits, tallies, int(unfinished))
