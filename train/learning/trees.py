"""scikit-learn's fitted trees as one forest operation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.limits import MAX_TREE_NODES, MAX_TREES
from hartool.ops.forest import TreeEnsemble, Trees


def lower_trees(estimators: Sequence[Any], *, one_vote: bool = False) -> TreeEnsemble:
    """A leaf votes with its shares of the classes or, with `one_vote`, for its commonest class alone."""
    nodes = sum(estimator.tree_.node_count // 2 for estimator in estimators)
    if len(estimators) > MAX_TREES or nodes > MAX_TREE_NODES:
        raise InputError(
            f"The forest has {len(estimators):,} trees and {nodes:,} decisions; "
            f"the limits are {MAX_TREES:,} and {MAX_TREE_NODES:,}.",
            "Grow fewer trees, or shallower ones.",
        )
    kinds: dict[tuple[float, ...], int] = {}
    roots: list[int] = []
    rows: list[tuple[int, float, int, int]] = []
    for estimator in estimators:
        roots.append(len(rows))
        rows += _decisions(estimator.tree_, one_vote, kinds, len(rows))
    feature, threshold, *children = zip(*rows, strict=True)
    return TreeEnsemble(
        Trees(
            np.array(roots, np.int32),
            np.array(feature, np.int16),
            for_doubles(np.array(threshold)),
            np.array(children, np.int32).T.copy(),
            np.array(list(kinds)),
        )
    )


def _decisions(
    tree: Any, one_vote: bool, kinds: dict[tuple[float, ...], int], first: int
) -> list[tuple[int, float, int, int]]:
    """Feature, threshold and children of each node whose two sides differ. New leaves are added to `kinds`."""
    votes = tree.value[:, 0] / tree.value[:, 0].sum(axis=1, keepdims=True)
    if one_vote:
        votes = np.eye(votes.shape[1])[votes.argmax(axis=1)]
    left, right = tree.children_left.tolist(), tree.children_right.tolist()
    stands_for = list(range(tree.node_count))
    for node in reversed(range(tree.node_count)):
        if left[node] < 0:
            stands_for[node] = ~kinds.setdefault(tuple(votes[node].tolist()), len(kinds))
        elif stands_for[left[node]] == stands_for[right[node]]:
            stands_for[node] = stands_for[left[node]]
    if stands_for[0] < 0:
        return [(0, 0.0, stands_for[0], stands_for[0])]
    number = {node: at for at, node in enumerate((n for n in stands_for if n >= 0), first)}
    feature, threshold = tree.feature.tolist(), tree.threshold.tolist()

    def target(child: int) -> int:
        return number.get(child, stands_for[child])

    return [(feature[node], threshold[node], target(left[node]), target(right[node])) for node in number]


def for_doubles(thresholds: Floats) -> Floats:
    """scikit-learn rounds a feature to float32 before it compares. These give the same answers without that."""
    largest = float(np.finfo(np.float32).max) / 2
    nearest = np.clip(thresholds, -largest, largest).astype(np.float32)
    below = np.where(nearest > thresholds, np.nextafter(nearest, -np.inf), nearest)
    return np.asarray((below.astype(np.float64) + np.nextafter(below, np.inf)) / 2)
