"""Multinomial logistic regression on standardised features."""

import warnings
from dataclasses import dataclass

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from hartool.arrays import Floats, Ints
from hartool.graph import Op
from hartool.train.learning.networks.dense import Layer, lower_layers, two_scores
from hartool.train.learning.scaling import standardizer
from hartool.train.models import Classifier
from hartool.train.settings import setting

_MOST_STEPS = 500


@dataclass(kw_only=True, repr=False, eq=False)
class Linear(Classifier):
    name = "linear"
    decay: float = setting(1e-3, "The weight of the L2 penalty.", 1e-9, 100)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.standardize_ = standardizer(values)
        regression = LogisticRegression(C=1 / (self.decay * len(values)), max_iter=_MOST_STEPS)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is one more penalty
            regression.fit(self.standardize_.apply(values), labels, self.class_weight_[labels])
        self.layer_ = two_scores(Layer(regression.coef_.T, regression.intercept_))

    def _scores(self, values: Floats) -> Floats:
        return np.asarray(self.standardize_.apply(values) @ self.layer_.weights + self.layer_.bias)

    def lower(self) -> tuple[Op, ...]:
        return (self.standardize_, *lower_layers([self.layer_], "relu"))
