"""A tree of subgraphs, of which only those on one path run.

Each node's stages give a score for each of its branches, and the first of the highest is taken. The class that
the path ends at scores 0. Any other scores minus the margin by which its branch was passed over.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph import SAMPLE_BOUND, SCORE_BOUND, FixedOp, Op, Port, chain_output, require, require_array
from hartool.limits import MAX_CLASSES


@dataclass(frozen=True, eq=False)
class Node:
    stages: tuple[Op, ...]
    """They take the switch's input, and keep no state."""
    branches: tuple[int, ...]
    """Where each score leads: to a class, or with -n to the later node n."""


@dataclass(frozen=True, eq=False)
class Switch(Op):
    kind = "switch"
    nodes: tuple[Node, ...]
    """The first is the root."""

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        return Port(_check(self.nodes, given, None))

    def apply(self, values: Array) -> Array:
        def losses(index: int, chosen: Array) -> tuple[Array, Array]:
            for op in self.nodes[index].stages:
                chosen = op.apply(chosen)
            return chosen.argmax(axis=1), chosen.max(axis=1, keepdims=True) - chosen

        return descend([node.branches for node in self.nodes], values, losses)


@dataclass(frozen=True, eq=False)
class FixedSwitch(FixedOp):
    """A branch that is passed over loses at least one count, so the label is always where the path ends."""

    kind = "fixed_switch"
    nodes: tuple[Node, ...]
    multiplier: Ints
    """(nodes,), Q32: from half of a node's margin to the output's scale."""

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        require_array(self.multiplier, np.int32, (len(self.nodes),), "multiplier")
        require((self.multiplier >= 0).all(), "multipliers are not negative")
        return self.port(_check(self.nodes, given, SCORE_BOUND), SCORE_BOUND)


def classes_below(tree: Sequence[Sequence[int]], branch: int) -> list[int]:
    """The classes that `branch` can lead to, where `tree` has each node's branches."""
    return [branch] if branch >= 0 else [at for child in tree[-branch] for at in classes_below(tree, child)]


def descend(
    tree: Sequence[Sequence[int]], values: Array, losses: Callable[[int, Array], tuple[Array, Array]]
) -> Array:
    """The class scores. For a node and the values that reach it, `losses` gives the choice and each branch's loss."""
    scores = np.zeros((len(values), sum(branch >= 0 for node in tree for branch in node)), values.dtype)
    reaching = {0: np.arange(len(values))}
    for index, branches in enumerate(tree):
        rows = reaching[index]
        taken, lost = losses(index, values[rows]) if len(rows) else (rows, np.zeros((0, len(branches))))
        for at, branch in enumerate(branches):
            passed = taken != at
            scores[np.ix_(rows[passed], classes_below(tree, branch))] = -lost[passed, at, None]
            if branch < 0:
                reaching[-branch] = rows[~passed]
    return scores


def _check(nodes: Sequence[Node], given: Port, bound: int | None) -> int:
    require(1 <= len(nodes) < MAX_CLASSES, f"it has 1 to {MAX_CLASSES - 1} nodes")
    ends = sorted(branch for node in nodes for branch in node.branches)
    require(
        ends == list(range(1 - len(nodes), len(ends) + 1 - len(nodes))), "each node and class is reached once"
    )
    for index, node in enumerate(nodes):
        require(all(branch >= 0 or -branch > index for branch in node.branches), "branches lead onward")
        require(node.stages and all(op.name in _NESTABLE for op in node.stages), "its stages keep no state")
        port = chain_output(node.stages, given)
        port.require_vector(bound)
        require(port.width == len(node.branches) >= 2, "a node has a score for each of its branches")
    return ends[-1] + 1


_NESTABLE = ("activation", "dense", "kernel", "maximum", "standardize", "sum_squares")
