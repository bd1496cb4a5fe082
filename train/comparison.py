"""Setting models side by side: each on the same folds, with features computed once for all that share them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Ints
from hartool.errors import InputError
from hartool.messages import listed
from hartool.metrics.protocol import RANDOM_FOLDS, Protocol
from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.crossvalidation import Fold, example_folds, random_folds, scored_examples, unseen_folds
from hartool.train.evaluation.scoring import accuracy, macro_f1, with_classes
from hartool.train.examples import Examples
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
    """The mean of `folds`."""
    deviation: float | None
    """The standard deviation of `folds`, if there are several."""
    folds: tuple[float, ...]
    """The accuracy of each fold that has something to test."""
    macro_f1: float
    """Of all folds' answers together, as is `confusion`."""
    confusion: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, protocol: Protocol, confusions: Sequence[Ints]) -> "Score":
        folds, total = [accuracy(each) for each in confusions if each.any()], np.sum(confusions, axis=0)
        deviation = float(np.std(folds, ddof=1)) if len(folds) > 1 else None
        rows = tuple(map(tuple, total.tolist()))
        return cls(
            str(protocol),
            int(total.sum()),
            float(np.mean(folds)),
            deviation,
            tuple(folds),
            macro_f1(total),
            rows,
        )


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
        self._found: dict[object, tuple[Featurized, Examples, Protocol | None]] = {}

    def featurized(self, estimator: Classifier, protocol: str) -> Featurized:
        """All that `estimator` may learn from under `protocol`."""
        return self._examples(estimator, protocol == "official")[0]

    def folds(self, estimator: Classifier, protocol: str) -> tuple[list[Fold], Protocol]:
        """The folds of one of `PROTOCOLS`, and what they are."""
        featurized, scored, held_out = self._examples(estimator, protocol == "official")
        if held_out:
            return [Fold(featurized.examples, scored)], held_out
        if protocol == "random":
            shuffled = random_folds(featurized, self._folds, self._options.seed, scored)
            return shuffled, Protocol(RANDOM_FOLDS, parts=len(shuffled))
        folds = unseen_folds(featurized, self._folds if protocol == "subjects" else None)
        return example_folds(folds, featurized.examples, scored), folds.protocol

    def _examples(
        self, estimator: Classifier, held_out: bool
    ) -> tuple[Featurized, Examples, Protocol | None]:
        chosen = self._options.features if estimator.features is not None else ()
        key = chosen or estimator.features, estimator.learns_unlabelled, held_out
        if key not in self._found:
            options = replace(self._options, model=estimator.name, features=chosen)
            split = pipeline.hold_out(self._dataset, options, self._test) if held_out else None
            featurized = pipeline.featurize(split.training if split else self._dataset, options, estimator)
            test = with_classes(split.test, featurized.examples.dataset.classes) if split else None
            self._found[key] = (
                featurized,
                scored_examples(featurized, test),
                split.protocol if split else None,
            )
        return self._found[key]
