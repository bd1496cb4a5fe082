"""Laying out a forest: the nodes that most inputs pass become code, and the others a table.

A node takes about 4 instructions and 17 bytes as code, and 10 instructions and 5 bytes in the table.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.ops.forest import Trees, vote_bits

_MOST_CODE = 16384
"""Nodes. This and the size of a group keep compilers quick."""
_GROUP = 3072
_ENTRY_NODES = 1.5
"""Calling the table's loop at all takes as long as this many of its nodes."""
_FEW = 12
"""So many nodes take less flash as code than the table's loop does."""
_MOST_NESTING = 24


@dataclass(frozen=True, eq=False)
class NodeTable:
    """The nodes that are not code, each subtree in one piece."""

    place: Ints
    """For each node of the forest, its index here, or -1 if it is code."""
    feature: Array
    threshold: Array
    steps: Array
    """(nodes, 2): how far on each child is or, if it is a leaf, minus its code."""


@dataclass(frozen=True, eq=False)
class Leaves:
    """If each leaf gives one vote, its code is its class. If not, it is the index of its first entry."""

    codes: Ints
    entries: Array | None
    """One for each class that a leaf votes for: the votes, then the class, then a bit that is 1 if more follow."""


def code_nodes(trees: Trees, traffic: Floats, share: float, left: float) -> list[list[int]]:
    """Of each tree, its busiest nodes, each after its parent.

    They are at most a `share` of all, and no more than leave an input `left` nodes a tree to pass in the table.
    """
    room, spare = (
        min(int(share * len(traffic)), _MOST_CODE),
        traffic.sum() - left * len(trees.roots) + _ENTRY_NODES,
    )
    frontier = sorted((-traffic[root], 0, root, tree) for tree, root in enumerate(trees.roots.tolist()))
    if len(traffic) <= _FEW:
        room, spare = _FEW, np.inf
    chosen: list[list[int]] = [[] for _ in trees.roots]
    while frontier and room and spare > 0:
        _, depth, node, tree = heapq.heappop(frontier)
        chosen[tree].append(node)
        room, spare = room - 1, spare - traffic[node]
        for child in trees.children[node].tolist():
            if child >= 0 and depth < _MOST_NESTING:
                heapq.heappush(frontier, (-traffic[child], depth + 1, child, tree))
    return chosen


def groups_of(code: list[list[int]]) -> list[range]:
    """The trees of each function."""
    starts, size = [0], 0
    for tree, nodes in enumerate(code):
        if size and size + len(nodes) + 1 > _GROUP:
            starts, size = [*starts, tree], 0
        size += len(nodes) + 1
    return [range(*span) for span in pairwise([*starts, len(code)])]


def pack_leaves(votes: Ints) -> Leaves:
    if (votes.sum(axis=1) == 1).all():
        return Leaves(votes.argmax(axis=1), None)
    leaf, label = np.nonzero(votes)
    more = np.append(leaf[1:] == leaf[:-1], False)
    entries = votes[leaf, label].astype(np.int64) << (16 - vote_bits(votes.shape[1])) | label << 1 | more
    return Leaves(np.searchsorted(leaf, np.arange(len(votes))), entries.astype(np.uint16))


def pack_table(trees: Trees, code: list[int], leaves: Leaves) -> NodeTable:
    tops = np.setdiff1d(np.concatenate([trees.roots, trees.children[code].ravel()]), np.array(code, int))
    order = np.fromiter(_depth_first(trees.children, tops[tops >= 0]), np.int64)
    place = np.full(len(trees.feature), -1)
    place[order] = np.arange(len(order))
    children = trees.children[order]
    onward = place[np.maximum(children, 0)] - place[order, None]
    steps = np.where(children >= 0, onward, -leaves.codes[np.maximum(~children, 0)])
    return NodeTable(place, narrowest(trees.feature[order]), trees.threshold[order], narrowest(steps))


def narrowest(values: Array) -> Array:
    low, high = values.min(initial=0), values.max(initial=0)
    types = (np.uint8, np.int8, np.uint16, np.int16, np.int32)
    return values.astype(next(t for t in types if np.iinfo(t).min <= low and high <= np.iinfo(t).max))


def _depth_first(children: Ints, tops: Ints) -> Iterator[int]:
    """The smaller child comes first, so that the step to the other is short."""
    inner = [[child for child in pair if child >= 0] for pair in children.tolist()]
    sizes = [1] * len(inner)
    for node in reversed(range(len(inner))):
        sizes[node] += sum(sizes[child] for child in inner[node])
    waiting = tops[::-1].tolist()
    while waiting:
        node = waiting.pop()
        yield node
        waiting += sorted(inner[node], key=lambda child: -sizes[child])
