"""Gradient-boosted trees, of scikit-learn, XGBoost and LightGBM, as one forest whose leaves vote for a class each."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.errors import InputError
from hartool.limits import MAX_TREES
from hartool.ops.forest import TreeEnsemble, Trees, vote_bits
from hartool.train.learning.trees import for_doubles

BOOSTED = {
    "GradientBoostingClassifier": "sklearn",
    "HistGradientBoostingClassifier": "sklearn",
    "XGBClassifier": "xgboost",
    "LGBMClassifier": "lightgbm",
}
"""With the package of each."""
_CATEGORIES = "Cannot convert trees that test categories."


@dataclass(frozen=True, eq=False)
class _Tree:
    """Node 0 is its root. A row goes left if its feature is at most the threshold. A leaf has -1 to its left."""

    left: Ints
    right: Ints
    feature: Ints
    threshold: Floats
    value: Floats

    def values_of(self, rows: Floats) -> Floats:
        at = np.zeros(len(rows), np.intp)
        while (inner := np.flatnonzero(self.left[at] >= 0)).size:
            nodes = at[inner]
            beyond = rows[inner, self.feature[nodes]] > self.threshold[nodes]
            at[inner] = np.where(beyond, self.right[nodes], self.left[nodes])
        return np.asarray(self.value[at])


def lower_boosted(classifier: Any, rows: Floats) -> TreeEnsemble:
    """`rows` are as it takes them. What its own scores are above the trees' sums must be the same for all."""
    trees, margins = _READERS[type(classifier).__name__](classifier, rows)
    margins = np.reshape(margins, (len(rows), -1))
    scored, classes = margins.shape[1], len(classifier.classes_)
    sums = np.column_stack([sum(tree.values_of(rows) for tree in trees[at::scored]) for at in range(scored)])
    start = np.median(margins - sums, axis=0)
    if np.quantile(np.abs(margins - sums - start), 0.99) > 1e-3 * max(np.abs(margins).max(), 1):
        raise InputError(
            f"The scores of this {type(classifier).__name__} are not a constant and the sum of its trees.",
            "Fit it with plain boosting: no DART, linear leaves or first estimator of your own.",
        )
    return _as_votes(
        trees,
        [classes - scored + at % scored for at in range(len(trees))],
        np.pad(start, (classes - scored, 0)),
    )


def _as_votes(trees: list[_Tree], owners: list[int], start: Floats) -> TreeEnsemble:
    """Votes are positive and at most 1. What that takes from each class comes back from trees of one leaf."""
    leaves = [tree.value[tree.left < 0] for tree in trees]
    reach, least = max(map(np.ptp, leaves)) or 1.0, 1 / ((1 << vote_bits(len(start))) - 1)
    unit = reach / (1 - least)
    floors = [own.min() - least * unit for own in leaves]
    owed = (start + np.bincount(owners, floors, len(start))) / unit
    owed += least - owed.min()
    for owner, votes in enumerate(owed.tolist()):
        count = int(np.ceil(votes))
        none = np.full(1, -1)
        trees = [*trees, *[_Tree(none, none, none, np.zeros(1), np.full(1, votes / count * unit))] * count]
        owners, floors = [*owners, *[owner] * count], [*floors, *[0.0] * count]
    if len(trees) > MAX_TREES:
        raise InputError(
            f"It needs {len(trees):,} trees; the limit is {MAX_TREES:,}.", "Fit it with fewer rounds."
        )
    roots, nodes, votes_of = [], list[list[Any]](), list[Floats]()

    def add(tree: _Tree, node: int, owner: int, floor: float) -> int:
        if tree.left[node] < 0:
            votes_of.append(np.eye(len(start))[owner] * (tree.value[node] - floor) / unit)
            return -len(votes_of)
        nodes.append(own := [tree.feature[node], tree.threshold[node]])
        number = len(nodes) - 1
        own += [add(tree, child[node], owner, floor) for child in (tree.left, tree.right)]
        return number

    for tree, owner, floor in zip(trees, owners, floors, strict=True):
        roots.append(len(nodes))
        if (leaf := add(tree, 0, owner, floor)) < 0:
            nodes.append([*(nodes[0][:2] if nodes else (0, 0.0)), leaf, leaf])
    feature, threshold, *children = zip(*nodes, strict=True)
    arrays = (
        np.array(feature, np.int16),
        np.array(threshold, np.float64),
        np.array(children, np.int32).T.copy(),
    )
    return TreeEnsemble(Trees(np.array(roots, np.int32), *arrays, np.array(votes_of)))


def _plain(classifier: Any, rows: Floats) -> tuple[list[_Tree], Array]:
    own = (each.tree_ for each in classifier.estimators_.ravel())
    trees = [
        _Tree(
            t.children_left,
            t.children_right,
            t.feature,
            for_doubles(t.threshold),
            t.value[:, 0, 0] * classifier.learning_rate,
        )
        for t in own
    ]
    return trees, classifier.decision_function(rows)


def _histograms(classifier: Any, rows: Floats) -> tuple[list[_Tree], Array]:
    if classifier.is_categorical_ is not None and classifier.is_categorical_.any():
        raise InputError(_CATEGORIES, "Fit it to numbers.")
    own = (predictor.nodes for each in classifier._predictors for predictor in each)
    trees = [
        _Tree(
            np.where(n["is_leaf"], -1, n["left"].astype(np.int64)),
            n["right"],
            n["feature_idx"],
            _finite(n["num_threshold"]),
            n["value"],
        )
        for n in own
    ]
    return trees, classifier.decision_function(rows)


def _finite(thresholds: Array) -> Floats:
    """One that only parts missing values from the rest is infinite."""
    return np.asarray(np.clip(thresholds, -1e30, 1e30), np.float64)


def _xgboost(classifier: Any, rows: Floats) -> tuple[list[_Tree], Array]:
    booster, trees = classifier.get_booster(), []
    booster = booster[: booster.best_iteration + 1] if booster.attr("best_iteration") else booster
    model = json.loads(booster.save_raw("json"))["learner"]["gradient_booster"].get("model", {})
    if "trees" not in model:
        raise InputError(
            "Cannot convert an XGBClassifier with DART or linear boosters.", "Fit it with booster='gbtree'."
        )
    for tree in model["trees"]:
        if any(tree.get("split_type", ())):
            raise InputError(_CATEGORIES, "Fit it to numbers.")
        # It goes left below a threshold in float32, which in a leaf is the value.
        numbers = np.array(tree["split_conditions"], np.float32)
        below = for_doubles(np.nextafter(numbers, -np.inf).astype(np.float64))
        parts = (np.array(tree[key]) for key in ("left_children", "right_children", "split_indices"))
        trees.append(_Tree(next(parts), next(parts), next(parts), below, numbers.astype(np.float64)))
    return trees, classifier.predict(rows, output_margin=True, validate_features=False)


def _lightgbm(classifier: Any, rows: Floats) -> tuple[list[_Tree], Array]:
    def listing(node: dict[str, Any], first: int) -> Iterator[tuple[int, int, int, float, float]]:
        if "leaf_value" in node:
            yield -1, -1, 0, 0.0, node["leaf_value"]
            return
        if node["decision_type"] != "<=":
            raise InputError(_CATEGORIES, "Fit it to numbers.")
        left = list(listing(node["left_child"], first + 1))
        yield first + 1, first + 1 + len(left), node["split_feature"], float(_finite(node["threshold"])), 0.0
        yield from left
        yield from listing(node["right_child"], first + 1 + len(left))

    infos = classifier.booster_.dump_model()["tree_info"]
    trees = [_Tree(*map(np.array, zip(*listing(info["tree_structure"], 0), strict=True))) for info in infos]
    return trees, classifier.booster_.predict(rows, raw_score=True)


_READERS = dict(zip(BOOSTED, (_plain, _histograms, _xgboost, _lightgbm), strict=True))
