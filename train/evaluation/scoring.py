"""The one scorer. Whoever gave the answers, be it float, fixed point, a device or a fold, they are scored here."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.arrays import Ints
from hartool.blocks import in_blocks
from hartool.graph.stream import Results, run
from hartool.messages import listed, log
from hartool.metrics import Metrics
from hartool.metrics.confusion import Confusion
from hartool.metrics.coverage import ClassCoverage, Coverage
from hartool.metrics.protocol import Protocol
from hartool.metrics.wearers import NoveltyMetrics
from hartool.model import Model
from hartool.ops.novelty import NOVELTY
from hartool.progress import counting_samples
from hartool.quantize.evaluator import run_fixed
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.labels import covered, run_arrays
from hartool.train.data.selection import lacking_classes
from hartool.train.evaluation.exported import AnyModel, Exported
from hartool.train.frontends import front_end_named
from hartool.train.tasks import Answers, Task, task_named


def float_results(model: AnyModel, recording: Recording, at: Ints | None = None) -> Results:
    if isinstance(model, Exported):
        return model.results(recording, at)
    return Results.of(run(model.reference, model.encoding.centre(in_blocks(recording.samples)), at=at))


def fixed_results(model: Model, recording: Recording, at: Ints | None = None) -> Results:
    return Results.of(run_fixed(model.fixed, model.encoding.counts(in_blocks(recording.samples)), at))


def streams_for(model: AnyModel, dataset: Dataset) -> Dataset:
    """`dataset`, which has the model's channels and rate, as every evaluator is tested on it."""
    return task_named(model.task).test_streams(model.reference, dataset, model.classes)


def measure(model: AnyModel, dataset: Dataset, protocol: Protocol, *, aligned: bool = False) -> Metrics:
    """Test `model` on `dataset`, which has its channels and rate."""
    task_named(model.task).check_test(dataset, model.classes)
    front_end, streams = front_end_named(model.front_end), streams_for(model, dataset)
    floats, fixed = [], []
    samples = sum(len(recording.labels) for recording in streams.recordings)
    with counting_samples("Testing", samples * (1 + isinstance(model, Model))):
        for recording in streams.recordings:
            at = front_end.aligned(model.reference, recording) if aligned else None
            floats.append(float_results(model, recording, at))
            fixed.append(fixed_results(model, recording, at) if isinstance(model, Model) else floats[-1])
    answers = Answers(model.reference, streams, fixed)
    metrics = score(
        task_named(model.task), answers, front_end.noted_in(protocol, aligned=aligned), floats, dataset
    )
    if not (
        np.any(metrics.confusion)
        or metrics.n
        or model.reference.withholds
        or (metrics.novelty and metrics.novelty.foreign)
    ):
        raise front_end.no_examples(model.reference, streams, "the test data")
    warn_of_coverage(metrics.coverage, model.front_end)
    return metrics


def score(
    task: Task,
    answers: Answers,
    protocol: Protocol,
    floats: Sequence[Results] | None = None,
    given: Dataset | None = None,
) -> Metrics:
    """`floats` are the float graph's results for the same recordings, if `answers` are not.

    `given` still has the classes that the model lacks. They count as left out or, with novelty, as foreign.
    """
    floats = answers.results if floats is None else floats
    confusion = task.confusion(answers)
    in_float = confusion if floats is answers.results else task.confusion(replace(answers, results=floats))
    agreed, results = np.sum([agreeing(*pair) for pair in zip(floats, answers.results, strict=True)], axis=0)
    judges = any(NOVELTY.name in results.outputs for results in answers.results)
    metrics = Metrics(
        protocol=str(protocol),
        tested_on=protocol,
        n=confusion.n,
        float_accuracy=in_float.accuracy,
        fixed_accuracy=confusion.accuracy,
        majority_n=confusion.n,
        majority_accuracy=confusion.accuracy,
        results=int(results),
        agreement=float(agreed / results) if results else 1.0,
        macro_f1=confusion.macro_f1,
        per_class=dict(zip(answers.dataset.classes, confusion.classes, strict=True)),
        confusion=confusion.paired,
        coverage=coverage_of(task, answers, None if judges else given),
        novelty=_novelty(task, answers, confusion, given) if judges else None,
    )
    return task.extend(metrics, answers)


def _novelty(task: Task, answers: Answers, confusion: Confusion, given: Dataset | None) -> NoveltyMetrics:
    classes, foreign = answers.dataset.classes, {}
    if given and not task.has_background and (lacking := lacking_classes(given, classes)):
        pairs = zip(given.recordings, answers.results, strict=True)
        truth = np.concatenate(
            [task.labels(recording, results, given.rate_hz) for recording, results in pairs]
        )
        unknown = np.concatenate([results.label for results in answers.results]) == len(classes)
        shares = {name: unknown[truth == given.classes.index(name)] for name in lacking}
        foreign = {name: float(own.mean()) for name, own in shares.items() if len(own)}
    return NoveltyMetrics(
        int(confusion.counts[:-1, -2].sum()) / confusion.n if confusion.n else None, foreign
    )


def agreeing(one: Results, other: Results) -> tuple[int, int]:
    """How many results have the same label at the same sample, and of how many. An unpaired one disagrees."""
    _, in_one, in_other = np.intersect1d(one.sample, other.sample, return_indices=True)
    return int((one.label[in_one] == other.label[in_other]).sum()), len(one) + len(other) - len(in_one)


def warn_of_coverage(coverage: Coverage | None, segments: str) -> None:
    if coverage and (thin := coverage.mostly_unscored):
        log.warning(
            "The figures say little of %s: most of their labelled time lies in no scored one of the %s "
            "(%s of %s stretches have any). If they are short, train with --events or a shorter --window.",
            listed(thin),
            segments,
            f"{sum(each.scored_stretches for each in thin.values()):,}",
            f"{sum(each.stretches for each in thin.values()):,}",
        )


def coverage_of(task: Task, answers: Answers, given: Dataset | None = None) -> Coverage:
    classes = answers.dataset.classes
    # For each class: its labelled samples, the scored ones, its stretches, and those with a scored sample.
    tally = {name: np.zeros(4, np.int64) for name in classes}
    for recording, results in answers:
        starts, stops, labels = run_arrays(recording.labels)
        within = covered(*task.scored_spans(recording, results), starts, stops)
        figures = np.column_stack([stops - starts, within, np.ones_like(within), within > 0])
        for label in np.unique(labels[labels != UNLABELLED]):
            tally[classes[label]] += figures[labels == label].sum(axis=0)
    if given and (lacking := task.lacking(given, classes)):
        tally |= {name: np.zeros(4, np.int64) for name in lacking}
        for recording in given.recordings:
            for start, stop, label in zip(*run_arrays(recording.labels), strict=True):
                if label != UNLABELLED and (name := given.classes[label]) in lacking:
                    tally[name] += stop - start, 0, 1, 0
    labelled, scored = np.sum(list(tally.values()), axis=0)[:2].tolist()
    return Coverage(
        1 - scored / labelled if labelled else 0.0,
        {
            name: ClassCoverage(float(1 - own[1] / own[0]), int(own[2]), int(own[3]))
            for name, own in tally.items()
            if own[0]
        },
    )


def answerable(metrics: Metrics, model: AnyModel) -> tuple[Metrics, tuple[str, ...]]:
    """For showing: `metrics` and the model's labels without a background, which is neither scored nor answered."""
    if not task_named(model.task).has_background:
        return metrics, model.labels
    confusion = tuple((*row[:-2], row[-1]) for row in metrics.confusion[:-1])
    per_class = dict(list(metrics.per_class.items())[:-1])
    return replace(metrics, confusion=confusion, per_class=per_class), (*model.classes[:-1], model.labels[-1])
