"""Reading a user's fitted scikit-learn estimator: what it does to its input, and what it is."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.train.importing.boosting import BOOSTED
from hartool.train.learning.networks.dense import Layer, two_scores

LINEAR = (
    *("LogisticRegression", "LogisticRegressionCV", "LinearSVC", "SGDClassifier", "Perceptron"),
    *("PassiveAggressiveClassifier", "RidgeClassifier", "RidgeClassifierCV", "LinearDiscriminantAnalysis"),
)
NETWORKS = ("MLPClassifier",)
TREES = ("DecisionTreeClassifier", "ExtraTreeClassifier", "RandomForestClassifier", "ExtraTreesClassifier")
SCALERS = ("StandardScaler", "MinMaxScaler", "MaxAbsScaler", "RobustScaler")
_UNITS = {"logistic": "sigmoid", "tanh": "tanh", "relu": "relu"}


@dataclass(frozen=True, eq=False)
class Parts:
    """An estimator computes `classifier((x * gain + offset) @ projection.weights + projection.bias)`."""

    names: tuple[str, ...]
    gain: Floats
    offset: Floats
    projection: Layer | None
    classifier: Any

    def transformed(self, rows: Floats) -> Floats:
        """As the classifier takes them."""
        scaled = rows * self.gain + self.offset
        return np.asarray(
            scaled @ self.projection.weights + self.projection.bias if self.projection else scaled
        )


def take_apart(estimator: Any) -> Parts:
    """Raises InputError, with its name, for anything that cannot be converted."""
    *transforms, classifier = steps = list(_steps(estimator)) or [estimator]
    for step in transforms:
        _require(step, (*SCALERS, "PCA"), "Before the classifier, a pipeline may hold")
    _require(classifier, (*LINEAR, *NETWORKS, *TREES, *BOOSTED), "The classifier may be")
    if _has_several_outputs(classifier):
        raise InputError(
            f"Cannot convert a {name_of(classifier)} that gives several labels a row.",
            "Fit it to one column of labels.",
        )
    width = steps[0].n_features_in_
    gain, offset, projection = np.ones(width), np.zeros(width), None
    for step in transforms:
        if name_of(step) == "PCA":
            projection = chained(projection, _projection(step)) if projection else _projection(step)
            continue
        factor, shift = _scaling(step)
        if projection:
            projection = Layer(projection.weights * factor, projection.bias * factor + shift)
        else:
            gain, offset = gain * factor, offset * factor + shift
    return Parts(tuple(map(name_of, steps)), gain, offset, projection, classifier)


def name_of(step: Any) -> str:
    return type(step).__name__


def chained(first: Layer, second: Layer) -> Layer:
    """One layer that does what two do with nothing between them."""
    return Layer(first.weights @ second.weights, first.bias @ second.weights + second.bias)


def layers_of(classifier: Any) -> tuple[list[Layer], str]:
    """The layers of a linear model or an MLP, and the kind of its hidden units."""
    if name_of(classifier) in LINEAR:
        coefficients = classifier.coef_.toarray() if issparse(classifier.coef_) else classifier.coef_
        weights = np.atleast_2d(coefficients).T
        return [two_scores(Layer(weights, np.zeros(weights.shape[1]) + classifier.intercept_))], "relu"
    layers = [
        Layer(*pair).astype(np.float64)
        for pair in zip(classifier.coefs_, classifier.intercepts_, strict=True)
    ]
    while classifier.activation == "identity" and len(layers) > 1:
        layers[:2] = [chained(*layers[:2])]
    return [*layers[:-1], two_scores(layers[-1])], _UNITS.get(classifier.activation, "relu")


def _steps(estimator: Any) -> Iterator[Any]:
    if type(estimator) is not Pipeline:
        yield estimator
        return
    for _, step in estimator.steps:
        if step not in (None, "passthrough"):
            yield from _steps(step)


def _require(step: Any, known: tuple[str, ...], choice: str) -> None:
    # A subclass may compute something else, so it is not taken for its base.
    if name_of(step) not in known or type(step).__module__.split(".")[0] != BOOSTED.get(
        name_of(step), "sklearn"
    ):
        search = " Of a search, give its best_estimator_." * hasattr(step, "best_estimator_")
        raise InputError(f"Cannot convert a {name_of(step)}.", f"{choice}: {', '.join(known)}.{search}")
    try:
        check_is_fitted(step)
    except NotFittedError:
        raise InputError(f"The {name_of(step)} is not fitted.", "Call its fit method first.") from None
    if getattr(step, "clip", False):
        raise InputError(f"Cannot convert a {name_of(step)} with clip=True.", "Fit it without clipping.")


def _has_several_outputs(classifier: Any) -> bool:
    if name_of(classifier) in TREES:
        return bool(classifier.n_outputs_ > 1)
    binarizer = getattr(classifier, "_label_binarizer", None)
    return binarizer is not None and str(binarizer.y_type_).startswith("multilabel")


def _scaling(scaler: Any) -> tuple[Floats, Floats]:
    """It gives `x * factor + shift`."""
    ones = np.ones(scaler.n_features_in_)
    if name_of(scaler) == "MinMaxScaler":
        return ones * scaler.scale_, ones * scaler.min_
    factor = ones if scaler.scale_ is None else ones / scaler.scale_
    centre = scaler.mean_ if getattr(scaler, "with_mean", False) else getattr(scaler, "center_", None)
    return factor, -factor * (0 if centre is None else centre)


def _projection(pca: Any) -> Layer:
    weights = pca.components_.T.astype(np.float64)
    if pca.whiten:
        deviations = np.sqrt(pca.explained_variance_)
        weights = weights / np.maximum(deviations, np.finfo(deviations.dtype).eps)
    return Layer(weights, -pca.mean_ @ weights)
