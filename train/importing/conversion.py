"""A user's fitted classifier as a model that takes rows of features, or the samples that `features` made them of."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hartool import __version__
from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.graph import Graph, GraphError, Op
from hartool.graph.encoding import Encoding
from hartool.graph.stream import step_batches
from hartool.limits import MAX_CLASSES, MAX_FEATURES
from hartool.messages import Tally, listed, log
from hartool.model import Model
from hartool.ops.forest import TreeEnsemble
from hartool.ops.windows import Rows
from hartool.quantize.evaluator import run_fixed
from hartool.quantize.quantizer import check_bits, quantize_graph
from hartool.recording import UNLABELLED, Channel, Dataset, Recording, Signature
from hartool.train.data.checks.wild import without_wild
from hartool.train.data.conform import signature_of
from hartool.train.decision import check_decision, decision_stages, fit_gain, gain_for
from hartool.train.features.pruning import with_features, with_features_as_taken
from hartool.train.frontends.encoding import choose_encoding
from hartool.train.importing.boosting import BOOSTED, lower_boosted
from hartool.train.importing.estimators import TREES, Parts, chained, layers_of, name_of, take_apart
from hartool.train.importing.feature_table import LABEL, SignalPath, path_of
from hartool.train.importing.threshold_encoding import encoding_for
from hartool.train.learning.networks.dense import Layer, lower_layers
from hartool.train.learning.scaling import standardizer
from hartool.train.learning.trees import lower_trees

_WARN_BELOW = 0.995


def convert(
    estimator: Any,
    rows: Any,
    labels: Any = None,
    bits: int | None = None,
    unknown_below: float = 0.0,
    smooth: int = 0,
) -> Model:
    """`hartool.convert`, for a classifier alone or in a pipeline with scalers or PCA."""
    check_bits(bits)
    check_decision(smooth, unknown_below)
    parts = take_apart(estimator)
    classes = tuple(map(str, parts.classifier.classes_))
    if not (2 <= len(classes) <= MAX_CLASSES and len(parts.gain) <= MAX_FEATURES):
        raise InputError(
            f"The estimator has {len(classes):,} classes and {len(parts.gain):,} features.",
            f"Fit one with 2 to {MAX_CLASSES} classes and up to {MAX_FEATURES:,} features.",
        )
    fitted_names, path = getattr(estimator, "feature_names_in_", None), path_of(rows)
    if (
        fitted_names is not None
        and str(fitted_names[0]) == "Column_0"
        and "Column_0" not in getattr(rows, "columns", ())
    ):
        fitted_names = None  # LightGBM makes names up
    names = [f"x{at}" for at in range(len(parts.gain))] if fitted_names is None else list(fitted_names)
    if path:
        names = _feature_names(path, rows, None if fitted_names is None else names)
    values = _values(rows, names, by_name=fitted_names is not None or bool(path))
    if values.shape[1] != len(parts.gain):
        raise InputError(
            f"The estimator takes {len(parts.gain):,} features, and the table has {len(names):,}.",
            "Give the columns that it was fitted to.",
        )
    sound, signature = _sound_rows(values, names)
    encoding, classifier = _lowered(parts, signature, sound, own_scales=not path)
    try:
        Graph(len(names), (), Rows(), classifier).output(fixed=False)
    except GraphError as error:
        raise InputError(f"Cannot convert this {parts.names[-1]} ({error}).", "Fit it again.") from None
    given = values if fitted_names is None else pd.DataFrame(values, columns=names)
    scores = step_batches(classifier, None, encoding.centre(values))[1]
    gain = (
        _own_gain(estimator, given, scores)
        if labels is None
        else fit_gain(scores, _indices(labels, parts, len(values)))
    )
    stages = (*classifier, *decision_stages(gain, len(classes), smooth, unknown_below))
    if path:
        front = with_features(path.graph, [path.names.index(name) for name in names])
        reference = with_features_as_taken(replace(front, stages=(*front.stages, *stages)))
        signature, encoding, samples = (
            path.signature,
            path.encoding,
            [r.samples for r in path.dataset.recordings],
        )
        fixed, quantization = quantize_graph(reference, encoding, samples, bits)
        agreement = quantization.agreement * float(
            (parts.classifier.classes_[scores.argmax(axis=1)] == estimator.predict(given)).mean()
        )
    else:
        reference = Graph(len(names), (), Rows(), stages)
        fixed, quantization = quantize_graph(reference, encoding, [sound], bits)
        answers = run_fixed(fixed, encoding.counts(values)).values[:, 2:].argmax(axis=1)
        agreement = float((parts.classifier.classes_[answers] == estimator.predict(given)).mean())
    if agreement < _WARN_BELOW:
        log.warning("In fixed point, %.2f%% of the rows get the estimator's own answer.", 100 * agreement)
    training = {
        "hartool": __version__,
        "model": " > ".join(parts.names),
        "segment": reference.segmenter.name,
        **({"smooth": smooth} if path else {}),
        "unknown_below": unknown_below,
        "calibrated_on": "the estimator's own" if labels is None else "the given labels",
        "findings": {"agreement_with_the_estimator": agreement},
    }
    return Model(classes, signature, encoding, reference, fixed, quantization, training)


def _feature_names(path: SignalPath, table: pd.DataFrame, fitted: list[str] | None) -> list[str]:
    names = fitted or [str(name) for name in table if name != LABEL]
    if foreign := [name for name in names if name not in path.names]:
        raise InputError(
            f"A device does not compute {listed(foreign)}.", "Fit it only to features of hartool.features."
        )
    return names


def _values(rows: Any, names: list[str], *, by_name: bool) -> Floats:
    if by_name and isinstance(rows, pd.DataFrame):
        if lacking := [name for name in names if name not in rows]:
            raise InputError(f"The rows lack {listed(lacking)}.", "Give the columns that it was fitted to.")
        rows = rows[names]
    wanted = f"Give two rows or more of {len(names):,} numbers each, as a dense array or a DataFrame."
    try:
        values = np.array(rows, np.float64)
    except (TypeError, ValueError):
        raise InputError("The rows are not a table of numbers.", wanted) from None
    if values.shape[1:] != (len(names),) or len(values) < 2:
        raise InputError(f"The rows have the shape {values.shape}.", wanted)
    if not np.isfinite(values).all():
        raise InputError(
            "The rows hold NaN or infinity, which the device cannot.", "Fill them in, and fit again."
        )
    return values


def _sound_rows(values: Floats, names: list[str]) -> tuple[Floats, Signature]:
    """The rows without a wild value, and their ranges. Only these set the scales."""
    table, tally = Recording("The rows", values, np.full(len(values), UNLABELLED)), Tally()
    dataset = without_wild(Dataset((table,), tuple(map(Channel, names)), None, ()), tally)
    tally.report()
    sound = np.isfinite(dataset.recordings[0].samples).all(axis=1)
    return values[sound] if sound.sum() > 1 else values, signature_of(dataset)


def _indices(labels: Any, parts: Parts, count: int) -> Ints:
    labels, classes = np.asarray(labels), parts.classifier.classes_
    indices = pd.Index(classes).get_indexer(pd.Index(labels.ravel()))
    if len(indices) != count or (indices < 0).any():
        raise InputError("The labels do not fit the rows.", f"Give one of {listed(classes)} for each row.")
    return np.asarray(indices)


def _own_gain(estimator: Any, rows: Any, scores: Floats) -> float:
    """The gain at which the mean confidence is the estimator's. One without probabilities has its scores as logits."""
    if not hasattr(estimator, "predict_proba"):
        return 1.0
    return gain_for(scores, min(float(estimator.predict_proba(rows).max(axis=1).mean()), 0.9999))


def _lowered(
    parts: Parts, signature: Signature, values: Floats, *, own_scales: bool
) -> tuple[Encoding, tuple[Op, ...]]:
    """Without `own_scales`, the features come from stages before, as they are."""
    encoding, classifier = choose_encoding(signature), parts.classifier
    encoding = encoding if own_scales else replace(encoding, zero=np.zeros_like(encoding.zero))
    layers: list[Layer] = []
    unit, last = "relu", []
    if name_of(classifier) in BOOSTED:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "X does not have valid feature names")
            last = [lower_boosted(classifier, parts.transformed(values))]
    elif name_of(classifier) in TREES:
        last = [lower_trees(getattr(classifier, "estimators_", [classifier]))]
    else:
        layers, unit = layers_of(classifier)
    if last and parts.projection is None:
        return _on_the_features(last[0], parts, values, encoding, own_scales)
    groups = [layers] if parts.projection is None else _after(parts.projection, layers)
    # Weights quantize best on features of one size, whatever the user's own scaling was.
    standardize = standardizer(encoding.centre(values))
    first, varies = groups[0][0], np.ptp(values, axis=0) > 1e-8 * np.abs(signature.mean)
    groups[0][0] = Layer(
        first.weights * (parts.gain * standardize.deviation * varies)[:, None],
        first.bias + ((standardize.mean + encoding.zero) * parts.gain + parts.offset) @ first.weights,
    )
    return encoding, (standardize, *(op for group in groups for op in lower_layers(group, unit)), *last)


def _after(projection: Layer, layers: list[Layer]) -> list[list[Layer]]:
    """Networks to run in turn. The projection joins the first layer if that takes fewer weights."""
    if (
        layers
        and len(projection.weights) * len(layers[0].bias) <= projection.weights.size + layers[0].weights.size
    ):
        return [[chained(projection, layers[0]), *layers[1:]]]
    return [[projection], layers]


def _on_the_features(
    forest: TreeEnsemble, parts: Parts, values: Floats, usual: Encoding, own_scales: bool
) -> tuple[Encoding, tuple[Op, ...]]:
    """Scalers fold into the thresholds."""
    feature = forest.trees.feature
    trees = replace(
        forest.trees, threshold=(forest.trees.threshold - parts.offset[feature]) / parts.gain[feature]
    )
    encoding = encoding_for(trees, values, usual) if own_scales else usual
    return encoding, (TreeEnsemble(replace(trees, threshold=trees.threshold - encoding.zero[feature])),)
