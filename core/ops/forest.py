"""Decision trees whose leaves vote for classes. A single tree is a forest of one."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import SAMPLE_BOUND, SCORE_BOUND, FixedOp, Op, Port, require, require_array
from hartool.limits import MAX_CLASSES, MAX_TREE_NODES, MAX_TREES

_MOST_WALKS = 1 << 16
"""Pairs of a row and a tree that go down together."""


@dataclass(frozen=True, eq=False)
class Trees:
    """Nodes are numbered through all trees, each after its parent."""

    roots: Ints
    feature: Ints
    threshold: Array
    children: Ints
    """(nodes, 2): where to go if the feature is at most the threshold, and if it is more. Leaf n is written ~n."""
    leaves: Array
    """(leaves, classes), the votes of each kind of leaf."""

    def check(self, inputs: int, dtype: type[np.generic]) -> int:
        """Check that they are trees, with thresholds and votes of `dtype`. Returns the number of classes."""
        nodes, trees, classes = self.feature.size, self.roots.size, self.leaves.shape[-1]
        require(1 <= trees <= MAX_TREES and nodes <= MAX_TREE_NODES, "its trees are within the limits")
        require(2 <= classes <= MAX_CLASSES, f"it has 2 to {MAX_CLASSES} classes")
        require_array(self.roots, np.int32, (trees,), "roots")
        require_array(self.feature, np.int16, (nodes,), "feature")
        require_array(self.threshold, dtype, (nodes,), "threshold")
        require_array(self.children, np.int32, (nodes, 2), "children")
        require_array(self.leaves, dtype, (len(self.leaves), classes), "leaves")
        require(((self.feature >= 0) & (self.feature < inputs)).all(), "its features exist")
        require((self.leaves >= 0).all() and self.leaves.any(axis=1).all(), "each leaf has votes")
        inner = self.children >= 0
        require((~self.children < len(self.leaves)).all(), "its leaves exist")
        require((self.children > np.arange(nodes)[:, None])[inner].all(), "nodes follow their parents")
        reached = np.sort(np.concatenate([self.roots, self.children[inner]]))
        require(np.array_equal(reached, np.arange(nodes)), "each node has one parent")
        return int(classes)

    def walk(self, values: Array, visits: Ints | None = None) -> Array:
        """(rows, classes): the sum of the leaves that each row reaches. Nodes passed are counted in `visits`."""
        votes = np.zeros((len(values), self.leaves.shape[1]), np.result_type(self.leaves, np.int64))
        together = max(1, _MOST_WALKS // max(len(values), 1))
        for first in range(0, len(self.roots), together):
            roots = self.roots[first : first + together]
            at = np.repeat(roots, len(values))
            walking = np.arange(len(at))
            while len(walking):
                nodes = at[walking]
                if visits is not None:
                    np.add.at(visits, nodes, 1)
                beyond = values[walking % len(values), self.feature[nodes]] > self.threshold[nodes]
                at[walking] = self.children[nodes, beyond.astype(np.intp)]
                walking = walking[at[walking] >= 0]
            for reached in at.reshape(len(roots), len(values)):
                votes += self.leaves[~reached]
        return votes


@dataclass(frozen=True, eq=False)
class TreeEnsemble(Op):
    """A class's score is the mean of its votes, each from 0 to 1."""

    kind = "forest"
    trees: Trees

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        return Port(self.trees.check(given.width, np.float64))

    def apply(self, values: Array) -> Array:
        return self.trees.walk(values) / len(self.trees.roots)


@dataclass(frozen=True, eq=False)
class FixedTreeEnsemble(FixedOp):
    """A class's score is the sum of its votes."""

    kind = "fixed_forest"
    trees: Trees
    traffic: Floats
    """(nodes,), the share of the calibration data that passed each. It decides the layout, and no result."""

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        classes = self.trees.check(given.width, np.int16)
        require_array(self.traffic, np.float64, self.trees.feature.shape, "traffic")
        require((self.trees.threshold < SAMPLE_BOUND - 1).all(), "a feature can exceed each threshold")
        require((self.trees.leaves < 1 << vote_bits(classes)).all(), "votes are in range")
        return self.port(classes, SCORE_BOUND)


def vote_bits(classes: int) -> int:
    """A vote shares 16 bits with its class and a flag."""
    return 15 - (classes - 1).bit_length()
