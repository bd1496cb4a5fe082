"""Cross-validation in float, on features that are computed once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from hartool.arrays import Ints, Mask
from hartool.recording import Dataset
from hartool.train.evaluation.scoring import confusion_matrix
from hartool.train.evaluation.splits import Folds, each_left_out, fold_dataset
from hartool.train.examples import Examples, examples_of
from hartool.train.frontends import front_of
from hartool.train.models import Classifier
from hartool.train.parallel import in_parallel
from hartool.train.pipeline import Featurized, fit, gap_of


@dataclass(frozen=True, eq=False)
class Fold:
    """Folds share their examples, and each picks its own only when it runs. With no mask, it takes all."""

    learnable: Examples
    scored: Examples
    learned: Mask | None = None
    tested: Mask | None = None

    @property
    def training(self) -> Examples:
        return self.learnable if self.learned is None else self.learnable.where(self.learned)

    @property
    def test(self) -> Examples:
        return self.scored if self.tested is None else self.scored.where(self.tested)


def scored_examples(featurized: Featurized, test: Dataset | None = None) -> Examples:
    """The segments of `test`, or of the same recordings, that a test counts. Training may have cut others."""
    graph, dataset, setup = featurized.examples.graph, test or featurized.examples.dataset, featurized.setup
    front = front_of(graph)
    cuts = [front.aligned(graph, r) for r in dataset.recordings] if setup.options.aligned else None
    scored = examples_of(graph, setup.encoding, dataset, cuts)
    if not len(scored.labels):
        raise front.no_examples(graph, dataset, "the test data")
    return scored


def example_folds(folds: Folds, examples: Examples, scored: Examples) -> list[Fold]:
    """`folds` as masks over `examples` to learn from and `scored` ones to test on, both cut from its data."""
    # A tested segment may stand half out of its block, and the gap begins where it ends.
    reach = int((scored.last - scored.first).max() + 1) // 2
    learnable = examples.recordings, examples.first - reach, examples.last + reach
    testable = scored.recordings, scored.first, scored.last
    return [
        Fold(examples, scored, folds.learned(fold, *learnable), folds.tested(fold, *testable))
        for fold in range(len(folds))
    ]


def unseen_folds(featurized: Featurized, count: int | None = None) -> Folds:
    """`count` folds of the splitter's choice, or one for each subject or file."""
    dataset = featurized.examples.dataset
    if count is None:
        return each_left_out(dataset)
    return fold_dataset(dataset, count, gap_of(dataset, featurized.setup.options))


def subject_folds(featurized: Featurized, count: int | None = None) -> list[Fold]:
    return example_folds(unseen_folds(featurized, count), featurized.examples, scored_examples(featurized))


def random_folds(
    featurized: Featurized, count: int, seed: int = 0, scored: Examples | None = None
) -> list[Fold]:
    """Folds of shuffled segments, as many papers use. Neighbours overlap, so this flatters a model."""
    scored = scored or scored_examples(featurized)
    shuffled = np.random.default_rng(seed).permutation(len(scored.labels))
    folds = np.empty(len(shuffled), int)
    folds[shuffled[np.argsort(scored.labels[shuffled], kind="stable")]] = np.arange(len(shuffled)) % count
    return [Fold(scored, scored, folds != fold, folds == fold) for fold in range(min(count, len(folds)))]


def fold_confusion(estimator: Classifier, fold: Fold) -> Ints:
    """(classes, classes + 1). A class that the fold cannot learn counts as wrong."""
    training, test = fold.training, fold.test
    learnable = np.unique(training.labelled.labels)
    if len(learnable) < 2 or not len(test.labels):
        answers = np.full(len(test.labels), learnable[0] if len(learnable) else len(test.dataset.classes))
    else:
        answers = fit(estimator, training).predict(test.values)
    return confusion_matrix(test.labels, answers, len(test.dataset.classes))


def cross_validate(estimator: Classifier, folds: Sequence[Fold], jobs: int | None = 1) -> Ints:
    """(folds, classes, classes + 1): the confusion matrix of each fold. With `jobs` None, all cores work."""
    work = [partial(fold_confusion, estimator, fold) for fold in folds]
    return np.array(in_parallel(work, f"Cross-validating {estimator.name}", jobs))
