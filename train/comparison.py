"""Setting models side by side: each on the same folds, with features computed once for all that share them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hartool.errors import InputError
from hartool.messages import listed
from hartool.metrics.confusion import ClassMetrics, Confusion
from hartool.metrics.coverage import Coverage
from hartool.metrics.protocol import RANDOM_FOLDS, Protocol
from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.crossvalidation import (
    Fold,
    FoldScore,
    Streamed,
    coverage,
    example_folds,
    random_folds,
    streamed,
    unseen_folds,
)
from hartool.train.frontends import TrainingSetup
from hartool.train.models import Classifier, models
from hartool.train.options import TrainOptions
from hartool.train.pipeline import Featurized

PROTOCOLS = ("subjects", "loso", "random", "official")
MAX_FOLDS = 1000


@dataclass(frozen=True)
class Score:
    """A model under one protocol, in float. Rates are fractions."""

    protocol: str
    n: int
    accuracy: float
    """The mean over the folds."""
    deviation: float | None
    """The standard deviation of `folds`, if there are several."""
    folds: tuple[float, ...]
    """The task's own figure in each fold that has something to test."""
    macro_f1: float
    """Of all folds' answers together, as are `confusion` and `per_class`."""
    confusion: tuple[tuple[int, ...], ...]
    per_class: dict[str, ClassMetrics] = field(hash=False)
    merit: float
    """The mean of `folds`, by which models are ranked."""
    merit_name: str
    coverage: Coverage = field(hash=False)

    @classmethod
    def of(cls, plan: "FoldPlan", scores: Sequence[FoldScore]) -> "Score":
        featurized, total = plan.folds[0].learnable, Confusion.total([each.confusion for each in scores])
        merits = [each.merit for each in scores if each.merit is not None]
        return cls(
            protocol=str(plan.protocol),
            n=total.n,
            accuracy=float(np.mean([each.confusion.accuracy for each in scores if each.confusion.n] or 0)),
            deviation=float(np.std(merits, ddof=1)) if len(merits) > 1 else None,
            folds=tuple(merits),
            macro_f1=total.macro_f1,
            confusion=total.paired,
            per_class=dict(zip(plan.folds[0].test.dataset.classes, total.classes, strict=True)),
            merit=float(np.mean(merits or 0)),
            merit_name=featurized.task.merit_name(featurized.examples.dataset),
            coverage=plan.coverage,
        )


@dataclass(frozen=True, eq=False)
class FoldPlan:
    folds: list[Fold]
    protocol: Protocol
    coverage: Coverage

    @classmethod
    def of(
        cls, folds: list[Fold], protocol: Protocol, test: Streamed, *, aligned: bool = False
    ) -> "FoldPlan":
        """`test` is what all of `folds` test on together."""
        featurized = folds[0].learnable
        noted = featurized.setup.front_end.noted_in(
            protocol, aligned=aligned or featurized.setup.options.aligned
        )
        return cls(folds, noted, coverage(featurized, test))


def check_protocols(protocols: Sequence[str], folds: int) -> None:
    for protocol in protocols or [""]:
        if protocol not in PROTOCOLS:
            raise InputError(f"There is no --cv {protocol!r}.", f"Choose from: {listed(PROTOCOLS)}.")
    if folds not in range(2, MAX_FOLDS + 1):
        raise InputError(f"--folds cannot be {folds}.", f"Give a number from 2 to {MAX_FOLDS:,}.")


def candidate_estimators(
    names: Sequence[str], settings: Mapping[str, object], options: TrainOptions
) -> list[Classifier]:
    """The estimators called `names`. The keys of `settings` are MODEL.KEY."""
    kinds = models() | models(exportable=False)
    for name in names:
        if name not in kinds:
            raise InputError(f"There is no model {name!r}.", f"Choose from: {listed(kinds, 40)}.")
    own: dict[str, dict[str, object]] = {name: {} for name in names}
    for key, value in settings.items():
        name, _, setting = key.partition(".")
        if name not in own:
            raise InputError(
                f"--set {key} does not start with a model that is compared.",
                f"Write it as MODEL.KEY=VALUE, with one of: {listed(own, 40)}.",
            )
        own[name][setting] = value
    return [pipeline.estimator_for(replace(options, model=name, settings=own[name])) for name in own]


def lightly_calibrated(setup: TrainingSetup, samples: int) -> TrainingSetup:
    """With some of its recordings, of about so many `samples` in all."""
    recordings = setup.dataset.recordings
    every = -(-sum(len(recording.samples) for recording in recordings) // samples)
    longest_first = sorted(recordings, key=lambda recording: -len(recording.samples))
    return replace(setup, dataset=replace(setup.dataset, recordings=tuple(longest_first[::every])))


class FoldCache:
    """Prepared data, and its examples and folds for each kind of input that a model asks for."""

    def __init__(
        self, dataset: Dataset, options: TrainOptions, folds: int = 5, test: Dataset | None = None
    ) -> None:
        self._dataset, self._options, self._folds, self._test = dataset, options, folds, test
        self._found: dict[object, tuple[Featurized, Streamed, Protocol | None]] = {}

    def featurized(self, estimator: Classifier, protocol: str) -> Featurized:
        """All that `estimator` may learn from under `protocol`."""
        return self._examples(estimator, protocol == "official")[0]

    def plan(self, estimator: Classifier, protocol: str) -> FoldPlan:
        """The folds of one of `PROTOCOLS`."""
        featurized, test, held_out = self._examples(estimator, protocol == "official")
        if held_out:
            return FoldPlan.of([Fold(featurized, test)], held_out, test)
        if protocol == "random":
            shuffled = random_folds(featurized, self._folds, self._options.seed)
            described = Protocol(RANDOM_FOLDS, parts=len(shuffled))
            return FoldPlan.of(shuffled, described, test, aligned=featurized.task.finds)
        folds = unseen_folds(featurized, self._folds if protocol == "subjects" else None)
        return FoldPlan.of(example_folds(folds, featurized, test), folds.protocol, test)

    def _examples(
        self, estimator: Classifier, held_out: bool
    ) -> tuple[Featurized, Streamed, Protocol | None]:
        chosen = self._options.features if estimator.features is not None else ()
        key = chosen or estimator.features, estimator.learns_unlabelled, held_out
        if key not in self._found:
            options = replace(self._options, model=estimator.name, features=chosen)
            split = pipeline.hold_out(self._dataset, options, self._test) if held_out else None
            featurized = pipeline.featurize(split.training if split else self._dataset, options, estimator)
            graph, classes = (
                featurized.examples.graph,
                featurized.task.answered(featurized.examples.dataset.classes),
            )
            test = featurized.task.test_streams(graph, split.test, classes) if split else None
            self._found[key] = featurized, streamed(featurized, test), split.protocol if split else None
        return self._found[key]
