"""A decision tree, and a forest of them. They compare features with thresholds, so nothing is standardised."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.tree import DecisionTreeClassifier

from hartool.arrays import Floats, Ints
from hartool.graph import Op
from hartool.limits import MAX_TREES
from hartool.train.learning.trees import lower_trees
from hartool.train.models import Classifier
from hartool.train.settings import setting


@dataclass(kw_only=True, repr=False, eq=False)
class _Trees(Classifier):
    features = ("basic",)
    leaves: int = setting(128, "The most leaves in a tree.", 2, 1_000_000)
    leaf_share: float = setting(1e-4, "The least share of the weighted examples in a leaf.", 0, 0.5)

    def _grown(self, kind: Any, values: Floats, labels: Ints, rng: np.random.Generator, **more: Any) -> Any:
        estimator = kind(
            criterion="entropy",
            max_leaf_nodes=self.leaves,
            min_weight_fraction_leaf=float(self.leaf_share),
            random_state=int(rng.integers(2**31)),
            **more,
        )
        return estimator.fit(values, labels, self.class_weight_[labels])

    def _scores(self, values: Floats) -> Floats:
        return self.lower()[0].apply(values)


@dataclass(kw_only=True, repr=False, eq=False)
class Tree(_Trees):
    """One tree, grown best split first. A leaf scores the classes by their shares of its examples."""

    name = "tree"
    leaves: int = setting(64, "The most leaves.", 2, 1_000_000)
    leaf_share: float = setting(1e-3, "The least share of the weighted examples in a leaf.", 0, 0.5)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.tree_ = lower_trees([self._grown(DecisionTreeClassifier, values, labels, rng)])

    def lower(self) -> tuple[Op, ...]:
        return (self.tree_,)


@dataclass(kw_only=True, repr=False, eq=False)
class Forest(_Trees):
    """Extremely randomised trees (Geurts et al. 2006), or a random forest (Breiman 2001). Each tree has one vote."""

    name = "forest"
    trees: int = setting(40, "How many trees.", 1, MAX_TREES)
    splits: str = setting("random", "How thresholds are found.", choices=("random", "best"))
    tried: float = setting(0.3, "The share of the features that each node tries.", 1e-6, 1)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        kind = ExtraTreesClassifier if self.splits == "random" else RandomForestClassifier
        grown = self._grown(
            kind, values, labels, rng, n_estimators=self.trees, max_features=float(self.tried)
        )
        self.forest_ = lower_trees(grown.estimators_, one_vote=True)

    def lower(self) -> tuple[Op, ...]:
        return (self.forest_,)
