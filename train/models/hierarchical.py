"""A tree over the classes with `csc-dpl` at each fork (Mathews 2017, ch. 5).

Unlike the thesis, each fork learns an offset for each side: a side of many classes is reconstructed worse than
a side of one, and would lose the close calls.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from hartool.arrays import Array, Floats, Ints
from hartool.graph import Op
from hartool.ops.dense import Dense
from hartool.ops.standardize import Standardize
from hartool.ops.switch import Node, Switch, descend
from hartool.progress import track
from hartool.train.examples import Examples
from hartool.train.learning import hierarchy
from hartool.train.learning.hierarchy import Tree, forks, leaves
from hartool.train.learning.scaling import standardizer, whitener
from hartool.train.models import Classifier
from hartool.train.models.csc_dpl import CSCDPL
from hartool.train.settings import setting, settings_of


@dataclass(kw_only=True, repr=False, eq=False)
class _Fork(CSCDPL):
    """Tells the sides of a fork apart. It whitens within the classes, since a side is no single cloud."""

    members: Ints

    def _groups(self, labels: Ints) -> Ints:
        return np.unique(self.members, return_inverse=True)[1]

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        super()._fit(values, labels, rng)
        scores = self._scores(values)
        size = np.ptp(scores, axis=1).mean() or 1.0
        weights = self.class_weight_[labels]

        def loss(parameters: Floats) -> float:
            """Of a softmax with a log gain, which is kept finite, and an offset for each side but the first."""
            logits = np.exp(parameters[0]) * (scores / size + np.append(0, parameters[1:]))
            right = log_softmax(logits, axis=1)[np.arange(len(labels)), labels]
            return float(1e-3 * parameters[0] ** 2 - (weights * right).mean())

        bounds = [(-10, 10)] * scores.shape[1]
        found = minimize(loss, np.zeros(scores.shape[1]), method="L-BFGS-B", bounds=bounds)
        self.prior_ = self.prior_ + size * np.append(0, found.x[1:])


@dataclass(kw_only=True, repr=False, eq=False)
class Hierarchical(CSCDPL):
    """The settings of `csc-dpl` hold for each fork, which whitens the features of its own classes."""

    name = "hierarchical"
    tree: str = setting("learned", "learned, correlation, or your own, such as ((walk,run),(sit,stand)).")
    spectral: float = setting(0.5, "The share of the spectral distance in a learned tree.", 0, 1)

    def fit_examples(self, examples: Examples) -> Self:
        self._names = examples.dataset.classes
        return Classifier.fit_examples(self, examples)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.standardize_ = standardizer(values)
        points = self.standardize_.apply(values)
        white = points @ whitener(points, labels, self.ridge)
        distances = hierarchy.mean_distances(white, labels)
        self.tree_ = self._choose_tree(points, labels, distances)
        self.indices_ = hierarchy.tree_indices(self.tree_, white, labels, distances)
        inner = forks(self.tree_)
        self.branches_ = [tuple(c if isinstance(c, int) else -inner.index(c) for c in fork) for fork in inner]
        self.forks_ = [
            self._fit_fork(fork, points, labels, rng) for fork in track(inner, "Training the forks")
        ]

    def _choose_tree(self, points: Floats, labels: Ints, distances: Floats) -> Tree:
        if self.tree == "learned":
            return hierarchy.average_linkage(hierarchy.mixed_distances(distances, self.spectral))
        if self.tree == "correlation":
            return hierarchy.average_linkage(hierarchy.correlation_distances(points, labels))
        names = getattr(self, "_names", None)
        return hierarchy.parse_tree(self.tree, [names[c] if names else str(c) for c in self.classes_])

    def _fit_fork(
        self, fork: tuple[Tree, ...], points: Floats, labels: Ints, rng: np.random.Generator
    ) -> CSCDPL:
        sides = np.full(len(labels), -1)
        for side, child in enumerate(fork):
            sides[np.isin(labels, leaves(child))] = side
        weights = {side: self.class_weight_[labels[sides == side]].mean() for side in range(len(fork))}
        estimator = _Fork(
            members=labels[sides >= 0],
            **{name: getattr(self, name) for name in settings_of(CSCDPL)},
            class_weight=None if self.class_weight is None else weights,
            random_state=int(rng.integers(2**31)),
        )
        return estimator.fit(points[sides >= 0], sides[sides >= 0])

    def _scores(self, values: Floats) -> Floats:
        def losses(index: int, points: Array) -> tuple[Array, Array]:
            scores = self.forks_[index].class_scores(points)
            return scores.argmax(axis=1), scores.max(axis=1, keepdims=True) - scores

        return descend(self.branches_, self.standardize_.apply(values), losses)

    def lower(self) -> tuple[Op, ...]:
        nodes = []
        for fork, branches in zip(self.forks_, self.branches_, strict=True):
            standardize, dense, *rest = fork.lower()
            assert isinstance(standardize, Standardize)
            assert isinstance(dense, Dense)
            weights = dense.weights / standardize.deviation
            nodes.append(Node((Dense(weights, dense.bias - weights @ standardize.mean), *rest), branches))
        return self.standardize_, Switch(tuple(nodes))

    def findings(self, classes: tuple[str, ...]) -> dict[str, Any]:
        return {"tree_indices": self.indices_, "tree": hierarchy.draw_tree(self.tree_, classes)}
