"""Cross-validation in float, on features that are computed once. Its answers go to the same scorer as a model's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.errors import InputError
from hartool.graph import Segments
from hartool.graph.stream import Results, finish, run
from hartool.messages import muted
from hartool.metrics.confusion import Confusion
from hartool.metrics.coverage import Coverage
from hartool.metrics.protocol import Protocol
from hartool.progress import track
from hartool.recording import UNLABELLED, Dataset
from hartool.train.data.splits import Folds, each_left_out, fold_dataset
from hartool.train.evaluation.scoring import coverage_of, score
from hartool.train.examples import Examples, Scorer
from hartool.train.features.selection import fit_selection
from hartool.train.models import Classifier
from hartool.train.options import TrainOptions
from hartool.train.parallel import in_parallel
from hartool.train.pipeline import Featurized, fit, gap_of, scores_of
from hartool.train.tasks import Answers, Learned, Task


@dataclass(frozen=True, eq=False)
class Streamed:
    """Recordings through a front end: every segment, labelled or not, in order."""

    dataset: Dataset
    """It is sent to other processes, so it has samples only for a task that listens to them."""
    segments: Segments
    recordings: Ints
    """(segments,), an index into the data set's recordings."""

    def where(self, chosen: Mask, labelled: Sequence[Mask | None]) -> "Streamed":
        """The `chosen` segments. Each recording keeps its labels where it is `labelled`, and with None it goes."""
        kept = [(at, mask) for at, mask in enumerate(labelled) if mask is not None]
        whole = self.dataset.recordings
        recordings = [
            replace(
                whole[at],
                labels=np.where(mask, whole[at].labels, UNLABELLED),
                cycles=whole[at].cycles if mask.all() else None,
            )
            for at, mask in kept
        ]
        places = np.searchsorted([at for at, _ in kept], self.recordings[chosen])
        return Streamed(
            replace(self.dataset, recordings=tuple(recordings)), self.segments.where(chosen), places
        )

    def labels(self, task: Task) -> Ints:
        """The truth of each segment."""
        pairs = zip(self.dataset.recordings, self.each(self.segments.values), strict=True)
        return np.concatenate([task.labels(*pair, self.dataset.rate_hz) for pair in pairs])

    def each(self, values: Floats) -> list[Segments]:
        """The segments of each recording, with `values` in place of their own."""
        edges = np.searchsorted(self.recordings, np.arange(len(self.dataset.recordings) + 1))
        segments = replace(self.segments, values=values)
        return [segments.where(slice(start, stop)) for start, stop in pairwise(edges)]


@dataclass(frozen=True, eq=False)
class Fold:
    """Folds share the examples to learn from, and each picks its own only when it runs. With no mask, it takes all."""

    learnable: Featurized
    test: Streamed
    learned: Mask | None = None

    @property
    def training(self) -> Examples:
        examples = self.learnable.examples
        return examples if self.learned is None else examples.where(self.learned)

    def with_columns(self, columns: list[int]) -> "Fold":
        examples, segments = self.learnable.examples, self.test.segments
        return Fold(
            replace(self.learnable, examples=replace(examples, values=examples.values[:, columns])),
            replace(self.test, segments=replace(segments, values=segments.values[:, columns])),
            self.learned,
        )


@dataclass(frozen=True, eq=False)
class FoldScore:
    confusion: Confusion
    merit: float | None
    """The task's own figure, if the fold has something to test."""


def streamed(featurized: Featurized, test: Dataset | None = None, *, aligned: bool = False) -> Streamed:
    """Of `test`, which has the examples' classes, or else of the same recordings as the examples."""
    graph, dataset, setup = featurized.examples.graph, test or featurized.examples.dataset, featurized.setup
    dataset, parts = replace(dataset, classes=featurized.task.answered(dataset.classes)), []
    for recording in track(dataset.recordings, "Computing features"):
        at = setup.front_end.aligned(graph, recording) if aligned or setup.options.aligned else None
        parts.append(run(graph, setup.encoding.centre(recording.samples), at=at))
    if not sum(len(part.sample) for part in parts):
        raise setup.front_end.no_examples(graph, dataset, "the test data")
    recordings = np.repeat(np.arange(len(parts)), [len(part.sample) for part in parts])
    return Streamed(lightened(dataset, featurized.task), Segments.joined(parts), recordings)


def lightened(dataset: Dataset, task: Task) -> Dataset:
    """With only what a fold needs of its recordings."""
    light = (
        replace(r, samples=r.samples if task.listens else r.samples[:0], labels=r.labels.astype(np.int16))
        for r in dataset.recordings
    )
    return replace(dataset, recordings=tuple(light))


def coverage(featurized: Featurized, test: Streamed) -> Coverage:
    """It depends on where segments are cut, and not on their answers."""
    undecided = [Results.of(each) for each in test.each(np.zeros((len(test.recordings), 2)))]
    found = coverage_of(featurized.task, Answers(featurized.examples.graph, test.dataset, undecided))
    if found.left_out == 1:
        raise featurized.setup.front_end.no_examples(
            featurized.examples.graph, featurized.setup.dataset, "the test data"
        )
    return found


def example_folds(folds: Folds, featurized: Featurized, test: Streamed) -> list[Fold]:
    """`folds` over examples to learn from and segments to test on, both cut from its data."""
    examples, segments, made = featurized.examples, test.segments, []
    for fold in range(len(folds)):
        held: list[Mask | None] = [None] * len(test.dataset.recordings)
        for at, start, stop, _ in folds.pieces[folds.pieces[:, 3] == fold].tolist():
            mask = (
                held[at] if held[at] is not None else np.zeros(len(test.dataset.recordings[at].labels), bool)
            )
            assert mask is not None
            mask[start:stop], held[at] = True, mask
        tested = folds.tested(fold, test.recordings, segments.first, segments.last)
        learned = folds.learned(fold, examples.recordings, examples.first, examples.last)
        learned &= ~examples.made_from(folds.pieces[folds.pieces[:, 3] == fold, 0])
        made.append(Fold(featurized, test.where(tested, held), learned))
    return made


def unseen_folds(featurized: Featurized, count: int | None = None) -> Folds:
    """`count` folds of the splitter's choice, or one for each subject or file."""
    dataset = featurized.examples.dataset
    if count is None:
        return each_left_out(dataset)
    return fold_dataset(
        dataset, count, gap_of(dataset, featurized.setup.options), by_time=featurized.task.splits_by_time
    )


def subject_folds(featurized: Featurized, count: int | None = None) -> list[Fold]:
    return example_folds(unseen_folds(featurized, count), featurized, streamed(featurized))


def random_folds(featurized: Featurized, count: int, seed: int = 0) -> list[Fold]:
    """Folds of shuffled segments, as many papers use. Neighbours overlap, so this flatters a model.

    Beats are cut at their labels, since one that is missed or false would belong to no fold.
    """
    task, options = featurized.task, featurized.setup.options
    if task.needs_order or options.smooth:
        raise InputError(
            f"--cv random shuffles the segments, and {task.asked_by(options) or '--smooth'} needs them in order.",
            "Choose another --cv.",
        )
    test = streamed(featurized, aligned=task.finds)
    segments, recordings = test.segments, test.dataset.recordings
    labels = test.labels(task)
    known = np.flatnonzero(labels != UNLABELLED)
    shuffled = known[np.random.default_rng(seed).permutation(len(known))]
    folds = np.full(len(labels), -1)
    folds[shuffled[np.argsort(labels[shuffled], kind="stable")]] = np.arange(len(known)) % count
    places = test.recordings, segments.first, segments.last, np.zeros(len(labels), bool)
    examples = Examples(
        featurized.examples.graph, featurized.examples.dataset, segments.values, labels, *places
    )
    learnable, made = replace(featurized, examples=examples.where(known)), []
    for fold in range(min(count, len(known))):
        spanned = [np.zeros(len(recording.labels), bool) for recording in recordings]
        for at, first, last in zip(*(each[folds == fold] for each in places[:3]), strict=True):
            spanned[at][first : last + 1] = True
        made.append(Fold(learnable, test.where(folds == fold, spanned), folds[known] != fold))
    return made


def score_fold(estimator: Classifier, fold: Fold, selection: TrainOptions | None = None) -> FoldScore:
    """A class that the fold cannot learn counts as wrong. Its own examples decide `selection`'s features."""
    task, test = fold.learnable.task, fold.test
    with muted():
        training, selected = fit_selection(
            fold.training, selection or TrainOptions(), partial(scores_of, estimator)
        )
    scores = _fitted(estimator, training, fold.learnable)
    setup = fold.learnable.setup
    with muted():
        stages = task.last_stages(Learned(setup, training, scores, None, for_a_fold=True))[0]
    scored = test.each(scores(selected(test.segments.values)))
    results = [
        Results.of(finish(stages, None, each, samples=setup.encoding.centre(recording.samples))[1])
        for each, recording in zip(scored, test.dataset.recordings, strict=True)
    ]
    graph = replace(training.graph, stages=(*training.graph.stages, *stages))
    answers = Answers(graph, test.dataset, results)
    return FoldScore(task.confusion(answers), task.merit(score(task, answers, Protocol())))


def _fitted(estimator: Classifier, training: Examples, featurized: Featurized) -> Scorer:
    learned, classes = np.unique(training.labelled.labels), len(training.dataset.classes)
    fitted = fit(estimator, training, featurized.task) if len(learned) > 1 else None

    def scores(values: Floats) -> Floats:
        own = fitted.class_scores(values) if fitted and len(values) else np.zeros((len(values), len(learned)))
        every = np.repeat(own.min(axis=1, keepdims=True, initial=0) - 1, classes, axis=1)
        every[:, learned] = own
        return every

    return scores


def cross_validate(estimator: Classifier, folds: Sequence[Fold], jobs: int | None = 1) -> Confusion:
    """Of all folds together. With `jobs` None, all cores work."""
    work = [partial(score_fold, estimator, fold) for fold in folds]
    return Confusion.total(
        [each.confusion for each in in_parallel(work, f"Cross-validating {estimator.name}", jobs)]
    )
