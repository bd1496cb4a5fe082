"""Comparing models: their accuracy under each protocol, and what each costs on a device."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from hartool.codegen.targets import DEFAULT_TARGET, Target, find_target
from hartool.errors import InputError
from hartool.host.api.read import Data, options_from, training_data
from hartool.host.bench.cost import Cost, measure_cost
from hartool.modelfile.schema import encode
from hartool.train import pipeline
from hartool.train.comparison import (
    FoldCache,
    Score,
    candidate_estimators,
    check_protocols,
    lightly_calibrated,
)
from hartool.train.crossvalidation import fold_confusion
from hartool.train.data.options import DataOptions
from hartool.train.models import Classifier
from hartool.train.models.baselines import Baseline
from hartool.train.options import TrainOptions
from hartool.train.parallel import Workers, workers

_USUAL = ("linear", "mlp", "tree", "forest", "naive-bayes", "knn", "adaboost", "rbf-svm")
_NOT_IN_FOLDS = ("model", "select", "reduce", "smooth", "unknown_below")
"""Options of training that a fold cannot honour: the features are fitted once, and its test has no order."""
_CALIBRATION_SAMPLES = 200_000
"""Enough to choose the width of the weights, which is all that a model's size takes from calibration."""


@dataclass(frozen=True)
class Entry:
    model: str
    scores: dict[str, Score]
    """By protocol."""
    cost: Cost | None
    """From raw samples to the label, emulated. None for a model that runs only on the host."""
    parameter_bytes: int | None
    """Of such a model's classifier alone, in float32."""
    classes: tuple[str, ...] = ()
    """Those of the confusion matrix, under the first protocol."""


def compare(
    data: Data,
    models: Sequence[str] | str = (),
    cv: Sequence[str] | str = "subjects",
    *,
    folds: int = 5,
    settings: Mapping[str, object] | None = None,
    target: str = DEFAULT_TARGET,
    jobs: int | None = None,
    cluster: str | None = None,
    reading: DataOptions | None = None,
    **options: Any,
) -> list[Entry]:
    """Cross-validate `models` under the protocols `cv`. The keys of `settings` are MODEL.KEY.

    `options` are those of `train_model` that come before the classifier, and `seed`, `bits` and `test_subjects`.
    """
    names, protocols = (list(dict.fromkeys([x] if isinstance(x, str) else x)) for x in (models, cv))
    core = find_target(target)
    check_protocols(protocols, folds)
    if refused := [name for name in _NOT_IN_FOLDS if options.get(name)]:
        raise InputError(f"compare does not take {refused[0]}.", "Leave it out, or try it with train_model.")
    if names:
        candidate_estimators(names, settings or {}, TrainOptions())  # fail before the data is read
    training: TrainOptions = options_from(TrainOptions, options)
    with workers(jobs, cluster) as team:
        dataset, training = pipeline.prepare(training_data(data, training, reading), training)
        estimators = candidate_estimators(names or (training.model or "", *_USUAL), settings or {}, training)
        return _entries(FoldCache(dataset, training, folds), estimators, protocols, core, team)


def _entries(
    cache: FoldCache, estimators: Sequence[Classifier], protocols: Sequence[str], core: Target, team: Workers
) -> list[Entry]:
    with threadpool_limits(1):
        plans = [{protocol: cache.folds(each, protocol) for protocol in protocols} for each in estimators]
    work: list[Callable[[], Any]] = []
    for estimator, plan in zip(estimators, plans, strict=True):
        work.append(partial(_size, estimator, cache.featurized(estimator, protocols[0]), core))
        work += [partial(fold_confusion, estimator, fold) for each, _ in plan.values() for fold in each]
    results, entries = iter(team.in_order(work, "Comparing")), []
    for estimator, plan in zip(estimators, plans, strict=True):
        cost, parameter_bytes = next(results)
        scores = {key: Score.of(what, [next(results) for _ in each]) for key, (each, what) in plan.items()}
        classes = cache.featurized(estimator, protocols[0]).examples.dataset.classes
        entries.append(Entry(estimator.name, scores, cost, parameter_bytes, classes))
    return entries


def _size(
    estimator: Classifier, featurized: pipeline.Featurized, target: Target
) -> tuple[Cost | None, int | None]:
    fitted, setup = pipeline.fit(estimator, featurized.examples), featurized.setup
    if isinstance(fitted, Baseline):
        return None, fitted.parameter_bytes()
    fewer = lightly_calibrated(setup, _CALIBRATION_SAMPLES)
    model = pipeline.assemble(replace(featurized, setup=fewer), fitted, setup.options.bits, hold_back=False)
    if model.host_only:
        doubles = bytearray()
        encode(fitted.lower(), doubles)
        return None, len(doubles) // 2
    return measure_cost(model, target), None
