"""Comparing models: their accuracy under each protocol, and what each costs on a device."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from hartool.codegen.targets import Target, find_target
from hartool.errors import InputError
from hartool.host.api.keywords import CompareKeywords
from hartool.host.api.read import Data, training_and_test_data
from hartool.host.api.signatures import takes
from hartool.host.bench.cost import Cost, measure_cost
from hartool.messages import log
from hartool.modelfile.schema import encode
from hartool.system.showing import shown
from hartool.train import pipeline
from hartool.train.comparison import (
    FoldCache,
    Score,
    candidate_estimators,
    check_protocols,
    lightly_calibrated,
)
from hartool.train.crossvalidation import score_fold
from hartool.train.evaluation.scoring import warn_of_coverage
from hartool.train.features.selection import selected_and_reduced
from hartool.train.models import Classifier
from hartool.train.models.baselines import Baseline
from hartool.train.options import TrainOptions
from hartool.train.parallel import Workers, workers

_USUAL = ("linear", "mlp", "tree", "forest", "naive-bayes", "knn", "adaboost", "rbf-svm")
_CALIBRATION_SAMPLES = 200_000
"""Enough to choose the width of the weights, which is all that a model's size takes from calibration."""


@shown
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


@takes(CompareKeywords)
def compare(data: Data, options: CompareKeywords) -> list[Entry]:
    """Cross-validate `models` under the protocols `cv`. The keys of `settings` are MODEL.KEY."""
    names, protocols = list(dict.fromkeys(options.models)), list(dict.fromkeys(options.cv))
    core, settings = find_target(options.target), options.settings
    check_protocols(protocols, options.folds)
    if (options.test is not None or options.test_subjects) and "official" not in protocols:
        raise InputError("--test and --test-subjects are for --cv official.", "Add that, or leave them out.")
    if "folds" in options.given() and not {"subjects", "random"} & set(protocols):
        log.warning("--folds has no effect: it is for --cv subjects and random.")
    if options.false_per_hour is not None:
        log.warning(
            "--false-per-hour has no effect: models are compared where an event just leads the background."
        )
    if options.augment and protocols == ["random"]:
        log.warning("--augment has no effect on the accuracy: --cv random uses no copies.")
    if names:
        candidate_estimators(names, settings, TrainOptions())  # fail before the data is read
    with workers(options.jobs, options.cluster) as team:
        dataset, test = training_and_test_data(data, options, options.segment)
        dataset, training = pipeline.prepare(dataset, replace(options.part(TrainOptions), settings={}))
        estimators = candidate_estimators(names or (training.model or "", *_USUAL), settings, training)
        # Features that were chosen on all the data would have seen each fold's test.
        cache = FoldCache(dataset, replace(training, select=None, reduce=None), options.folds, test)
        return _entries(cache, estimators, protocols, training, core, team)


def _entries(
    cache: FoldCache,
    estimators: Sequence[Classifier],
    protocols: Sequence[str],
    options: TrainOptions,
    core: Target,
    team: Workers,
) -> list[Entry]:
    with threadpool_limits(1):
        plans = [{protocol: cache.plan(each, protocol) for protocol in protocols} for each in estimators]
    warn_of_coverage(
        plans[0][protocols[0]].coverage, cache.featurized(estimators[0], protocols[0]).setup.front_end.name
    )
    work: list[Callable[[], Any]] = []
    for estimator, plan in zip(estimators, plans, strict=True):
        own = replace(options, model=estimator.name)
        work.append(partial(_size, estimator, cache.featurized(estimator, protocols[0]), own, core))
        work += [partial(score_fold, estimator, fold, own) for each in plan.values() for fold in each.folds]
    results, entries = iter(team.in_order(work, "Comparing")), []
    for estimator, plan in zip(estimators, plans, strict=True):
        cost, parameter_bytes = next(results)
        scores = {key: Score.of(each, [next(results) for _ in each.folds]) for key, each in plan.items()}
        classes = plan[protocols[0]].folds[0].test.dataset.classes
        entries.append(Entry(estimator.name, scores, cost, parameter_bytes, classes))
    return entries


def _size(
    estimator: Classifier, featurized: pipeline.Featurized, options: TrainOptions, target: Target
) -> tuple[Cost | None, int | None]:
    examples = selected_and_reduced(featurized.examples, options, partial(pipeline.scores_of, estimator))
    featurized = replace(featurized, examples=examples)
    fitted, setup = pipeline.fit(estimator, featurized.examples, featurized.task), featurized.setup
    if isinstance(fitted, Baseline):
        return None, fitted.parameter_bytes()
    fewer = lightly_calibrated(setup, _CALIBRATION_SAMPLES)
    model = pipeline.assemble(replace(featurized, setup=fewer), fitted, setup.options.bits, hold_back=False)
    if model.host_only:
        doubles = bytearray()
        encode(fitted.lower(), doubles)
        return None, len(doubles) // 2
    return measure_cost(model, target), None
