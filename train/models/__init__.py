"""The classifiers: scikit-learn estimators that lower onto the graph. Each file here adds one by its `name`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from hartool.arrays import Array, Floats, Ints
from hartool.errors import InputError
from hartool.graph import Op
from hartool.messages import listed
from hartool.system.discovery import import_all
from hartool.train.examples import Examples
from hartool.train.settings import ClassWeight, check_settings, parse_settings

_TEMPER = 0.3
"""Tempered class weights are balanced ones to this power, so that a class with a few examples cannot take over."""
_MODELS: dict[str, type["Classifier"]] = {}


@dataclass(kw_only=True, repr=False, eq=False)
class Classifier(ClassifierMixin, BaseEstimator):
    """A subclass is a dataclass like this one. It declares its settings, and defines `_fit`, `_scores` and `lower`."""

    name: ClassVar[str]
    features: ClassVar[tuple[str, ...] | None] = ("full",)
    """Its default feature sets. With None it takes segments, (examples, signals, length), and not features."""
    learns_unlabelled: ClassVar[bool] = False
    """Whether `fit_examples` also gets the segments that have no label."""
    exportable: ClassVar[bool] = True
    """If not, it has no `lower`, and only `compare` takes it."""

    class_weight: ClassWeight = None
    random_state: int | None = 0

    def __init_subclass__(cls, **arguments: Any) -> None:
        super().__init_subclass__(**arguments)
        if "name" in vars(cls):
            _MODELS[cls.name] = cls

    def fit(self, X: Any, y: Any) -> Self:
        check_settings(self)
        values, y = validate_data(self, X, y, dtype=np.float64, allow_nd=self.features is None)
        check_classification_targets(y)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise InputError("There is only one class to learn.", "Give examples of two classes or more.")
        weights = self.class_weight
        if isinstance(weights, Mapping):
            weights = {label: weights.get(label, 1.0) for label in self.classes_}
        weights, power = ("balanced", _TEMPER) if weights == "tempered" else (weights, 1)
        self.class_weight_: Floats = compute_class_weight(weights, classes=self.classes_, y=y) ** power
        self.class_weight_ /= self.class_weight_[labels].mean()
        self._fit(values, labels, np.random.default_rng(self.random_state))
        return self

    def fit_examples(self, examples: Examples) -> Self:
        """How hartool fits it. A model that needs more than values and labels, such as names, overrides this."""
        labelled = examples.labelled
        return self.fit(labelled.values, labelled.labels)

    def class_scores(self, X: Any) -> Floats:
        """(examples, classes); higher is better."""
        check_is_fitted(self)
        return self._scores(
            validate_data(self, X, reset=False, dtype=np.float64, allow_nd=self.features is None)
        )

    def decision_function(self, X: Any) -> Floats:
        scores = self.class_scores(X)
        return scores[:, 1] - scores[:, 0] if scores.shape[1] == 2 else scores

    def predict(self, X: Any) -> Array:
        best = self.class_scores(X).argmax(axis=1)
        return np.asarray(self.classes_[best])

    def lower(self) -> tuple[Op, ...]:
        """Operations that give `class_scores`, but for a term that all classes of an example share."""
        raise NotImplementedError

    def findings(self, classes: tuple[str, ...]) -> dict[str, Any]:
        """What training found that a user may want to read, as JSON values. It is kept in the model file."""
        return {}

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        """Learn from labels that count from 0. `class_weight_` has a weight for each, 1 on average."""
        raise NotImplementedError

    def _scores(self, values: Floats) -> Floats:
        raise NotImplementedError


def models(*, exportable: bool = True) -> dict[str, type[Classifier]]:
    import_all(__name__)
    return {name: kind for name, kind in sorted(_MODELS.items()) if kind.exportable == exportable}


def new_estimator(name: str, settings: Mapping[str, object] | None = None, seed: int = 0) -> Classifier:
    """The model called `name`, not yet fitted, with its settings checked."""
    if name not in models() | models(exportable=False):
        raise InputError(f"There is no model {name!r}.", f"Choose from: {listed(models(), 40)}.")
    if not 0 <= seed < 2**32:
        raise InputError(f"The seed cannot be {seed}.", f"Give a whole number from 0 to {2**32 - 1}.")
    estimator: Classifier = _MODELS[name](random_state=seed)
    estimator.set_params(**parse_settings(_MODELS[name], settings or {}))
    check_settings(estimator)
    return estimator
