"""Classifiers that `compare` sets beside ours. They run on the host only."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.ensemble import AdaBoostClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from hartool.arrays import Floats, Ints
from hartool.train.learning.scaling import standardizer
from hartool.train.models import Classifier
from hartool.train.settings import setting

_NUMBER_BYTES, _NODE_BYTES = 4, 8


@dataclass(kw_only=True, repr=False, eq=False)
class Baseline(Classifier):
    """One of scikit-learn's, on standardised features. Its score is 1 for its answer and 0 for the others."""

    exportable = False

    def parameter_bytes(self) -> int:
        """What a device would have to store, in float32."""
        raise NotImplementedError

    def _fitted(self, values: Floats, labels: Ints, seed: int) -> Any:
        raise NotImplementedError

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.standardize_ = standardizer(values)
        self.estimator_ = self._fitted(self.standardize_.apply(values), labels, int(rng.integers(2**31)))

    def _scores(self, values: Floats) -> Floats:
        answers = self.estimator_.predict(self.standardize_.apply(values))
        return np.asarray(np.eye(len(self.classes_))[answers])


@dataclass(kw_only=True, repr=False, eq=False)
class NaiveBayes(Baseline):
    name = "naive-bayes"

    def _fitted(self, values: Floats, labels: Ints, seed: int) -> Any:
        return GaussianNB().fit(values, labels, self.class_weight_[labels])

    def parameter_bytes(self) -> int:
        return int(_NUMBER_BYTES * 2 * self.estimator_.theta_.size)


@dataclass(kw_only=True, repr=False, eq=False)
class NearestNeighbours(Baseline):
    """It has no use for class weights."""

    name = "knn"
    neighbours: int = setting(5, "How many examples vote.", 1, 1000)

    def _fitted(self, values: Floats, labels: Ints, seed: int) -> Any:
        return KNeighborsClassifier(min(self.neighbours, len(values))).fit(values, labels)

    def parameter_bytes(self) -> int:
        return int(_NUMBER_BYTES * self.estimator_.n_samples_fit_ * self.n_features_in_)


@dataclass(kw_only=True, repr=False, eq=False)
class AdaBoost(Baseline):
    name = "adaboost"
    trees: int = setting(100, "The most trees.", 1, 10_000)
    depth: int = setting(5, "The depth of each tree.", 1, 64)

    def _fitted(self, values: Floats, labels: Ints, seed: int) -> Any:
        tree = DecisionTreeClassifier(max_depth=self.depth, max_features="sqrt")
        boosted = AdaBoostClassifier(tree, n_estimators=self.trees, random_state=seed)
        return boosted.fit(values, labels, self.class_weight_[labels])

    def parameter_bytes(self) -> int:
        return int(_NODE_BYTES * sum(tree.tree_.node_count // 2 for tree in self.estimator_.estimators_))


@dataclass(kw_only=True, repr=False, eq=False)
class RadialSVM(Baseline):
    name = "rbf-svm"
    cost: float = setting(10.0, "The cost C of an example within the margin.", 1e-6, 1e6)

    def _fitted(self, values: Floats, labels: Ints, seed: int) -> Any:
        return SVC(C=self.cost).fit(values, labels, self.class_weight_[labels])

    def parameter_bytes(self) -> int:
        return int(_NUMBER_BYTES * (self.estimator_.support_vectors_.size + self.estimator_.dual_coef_.size))
