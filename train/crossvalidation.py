"""Cross-validation in float, on features that are computed once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Ints, Mask
from hartool.errors import InputError
from hartool.progress import track
from hartool.train.data.selection import subjects_of
from hartool.train.evaluation import confusion_matrix
from hartool.train.examples import Examples, examples_of
from hartool.train.fronts import front_of
from hartool.train.models import Classifier
from hartool.train.pipeline import Described, fit


@dataclass(frozen=True, eq=False)
class Fold:
    training: Examples
    test: Examples


def scored_examples(described: Described) -> Examples:
    """The segments of the same recordings that a test would count, which need not be those that training uses."""
    graph, dataset, needs = described.examples.graph, described.examples.dataset, described.needs
    cuts = [front_of(graph).aligned(graph, r) for r in dataset.recordings] if needs.options.aligned else None
    return examples_of(graph, needs.encoding, dataset, cuts)


def subject_folds(described: Described, count: int | None = None) -> list[Fold]:
    """`count` folds of whole subjects, or one for each. Data without subjects is folded by its files."""
    dataset = described.examples.dataset
    by_subject = len(subjects_of(dataset)) > 1
    names = subjects_of(dataset) if by_subject else list(dict.fromkeys(r.source for r in dataset.recordings))
    if len(names) < 2:
        raise InputError(
            "Cross-validation needs two subjects or recordings, or more.",
            "Say where the subjects are with --subject-from, or give more files.",
        )
    count = min(count or len(names), len(names))
    fold_of: dict[str | None, int] = {name: index % count for index, name in enumerate(names)}
    folds = np.array([fold_of.get(r.subject if by_subject else r.source, -1) for r in dataset.recordings])
    scored = scored_examples(described)
    return [_fold(described.examples, scored, folds == fold) for fold in range(count)]


def random_folds(described: Described, count: int, seed: int = 0) -> list[Fold]:
    """Folds of shuffled segments, as many papers use. Neighbours overlap, so this flatters a model."""
    scored = scored_examples(described)
    shuffled = np.random.default_rng(seed).permutation(len(scored.labels))
    folds = np.empty(len(shuffled), int)
    folds[shuffled[np.argsort(scored.labels[shuffled], kind="stable")]] = np.arange(len(shuffled)) % count
    return [Fold(scored.where(folds != fold), scored.where(folds == fold)) for fold in range(count)]


def cross_validate(estimator: Classifier, folds: Sequence[Fold]) -> Ints:
    """(folds, classes, classes + 1): the confusion matrix of each fold."""
    classes = len(folds[0].test.dataset.classes)
    confusions = np.zeros((len(folds), classes, classes + 1), np.int64)
    for index, fold in enumerate(track(folds, f"Cross-validating {estimator.name}")):
        if len(fold.test.labels):
            answers = fit(estimator, fold.training).predict(fold.test.values)
            confusions[index] = confusion_matrix(fold.test.labels, answers, classes)
    return confusions


def _fold(training: Examples, scored: Examples, held: Mask) -> Fold:
    return Fold(training.where(~held[training.recordings]), scored.where(held[scored.recordings]))
