"""Testing a model: both graphs run over whole recordings, and their answers are compared with the labels."""

from collections.abc import Sequence

import numpy as np

from hartool.arrays import Ints
from hartool.errors import InputError
from hartool.graph.stream import Results, run
from hartool.messages import listed, log
from hartool.metrics import ClassMetrics, Metrics
from hartool.model import Model
from hartool.progress import track
from hartool.quantize.evaluator import run_fixed
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.names import find
from hartool.train.data.selection import class_counts, renamed
from hartool.train.evaluation.exported import AnyModel, Exported
from hartool.train.evaluation.labels import TrueLabels
from hartool.train.frontends import TestedRecording, front_of


def with_classes(dataset: Dataset, classes: Sequence[str]) -> Dataset:
    """`dataset` with labels that index a model's `classes`. Samples of other classes become unlabelled."""
    found = [find(name, classes) for name in dataset.classes]
    # A class that is there under its exact name is not also matched by a near spelling.
    names = [
        None if at is None or (classes[at] != name and classes[at] in dataset.classes) else classes[at]
        for name, at in zip(dataset.classes, found, strict=True)
    ]
    counts = class_counts(dataset)
    foreign = [old for old, new in zip(dataset.classes, names, strict=True) if new is None and counts[old]]
    if foreign:
        log.warning("The model has no class %s, so accuracy leaves those samples out.", listed(foreign))
    return renamed(dataset, names, classes)


def true_labels(model: AnyModel, recording: Recording, results: Results) -> TrueLabels:
    """The truth for each of `results`. The recording's labels must index the model's classes: `with_classes`."""
    return front_of(model.reference).truth(recording, results, model.signature.rate_hz)


def float_results(model: AnyModel, recording: Recording, at: Ints | None = None) -> Results:
    if isinstance(model, Exported):
        return model.results(recording, at)
    return Results.of(run(model.reference, model.encoding.centre(recording.samples), at=at))


def fixed_results(model: Model, recording: Recording, at: Ints | None = None) -> Results:
    return Results.of(run_fixed(model.fixed, model.encoding.counts(recording.samples), at))


def agreeing(one: Results, other: Results) -> tuple[int, int]:
    """How many results have the same label at the same sample, and of how many. An unpaired one disagrees."""
    _, in_one, in_other = np.intersect1d(one.sample, other.sample, return_indices=True)
    return int((one.label[in_one] == other.label[in_other]).sum()), len(one) + len(other) - len(in_one)


def measure(model: AnyModel, dataset: Dataset, protocol: str, *, aligned: bool = False) -> Metrics:
    """Test `model` on `dataset`, which has its channels and rate."""
    if not any(class_counts(dataset).values()):
        raise InputError(
            "The test data has no labels.",
            "Say where they are with --label-from or --labels. `hartool predict` needs none.",
        )
    if all(find(name, model.classes) is None for name, count in class_counts(dataset).items() if count):
        raise InputError(
            f"The test data has none of the model's classes ({listed(model.classes)}), "
            f"but {listed(dataset.classes)}.",
            "Rename its classes with --merge NEW=OLD.",
        )
    front, dataset = front_of(model.reference), with_classes(dataset, model.classes)
    trials = []
    for recording in track(dataset.recordings, "Testing"):
        at = front.aligned(model.reference, recording) if aligned else None
        answers = float_results(model, recording, at)
        exact = fixed_results(model, recording, at) if isinstance(model, Model) else answers
        trials.append(TestedRecording(recording, answers, exact, aligned))
    floats, _ = _confusions(model, [(trial.recording, trial.floats) for trial in trials])
    fixed, majority = _confusions(model, [(trial.recording, trial.fixed) for trial in trials])
    if not fixed.any():
        raise front.no_examples(model.reference, dataset, "the test data")
    agreed, results = np.sum([agreeing(trial.floats, trial.fixed) for trial in trials], axis=0)
    per_class = class_metrics(fixed, model.classes)
    figures = Metrics(
        protocol=f"{protocol}; {front.name} aligned to the labels" if aligned else protocol,
        n=int(fixed.sum()),
        float_accuracy=accuracy(floats),
        fixed_accuracy=accuracy(fixed),
        majority_n=int(majority.sum()),
        majority_accuracy=accuracy(majority),
        results=int(results),
        agreement=float(agreed / results),
        macro_f1=macro_f1(fixed),
        per_class=per_class,
        confusion=tuple(map(tuple, fixed.tolist())),
    )
    return front.extend(figures, trials, dataset)


def confusion_matrix(truth: Ints, answers: Ints, classes: int) -> Ints:
    """A row for each class and a column for each answer, the last being unknown. UNLABELLED does not count."""
    known = truth != UNLABELLED
    cells = truth[known].astype(np.int64) * (classes + 1) + answers[known]
    return np.bincount(cells, minlength=classes * (classes + 1)).reshape(classes, classes + 1)


def accuracy(confusion: Ints) -> float:
    return float(np.trace(confusion) / max(confusion.sum(), 1))


def class_metrics(confusion: Ints, classes: Sequence[str]) -> dict[str, ClassMetrics]:
    figures = {}
    for index, name in enumerate(classes):
        right, support, answered = map(
            int, (confusion[index, index], confusion[index].sum(), confusion[:, index].sum())
        )
        figures[name] = ClassMetrics(
            right / max(answered, 1), right / max(support, 1), 2 * right / max(support + answered, 1), support
        )
    return figures


def macro_f1(confusion: Ints) -> float:
    """The mean over the classes that the test data has."""
    figures = class_metrics(confusion, [str(index) for index in range(len(confusion))])
    return float(np.mean([each.f1 for each in figures.values() if each.support]))


def _confusions(model: AnyModel, answered: Sequence[tuple[Recording, Results]]) -> tuple[Ints, Ints]:
    """By pure and by majority label."""
    truths = [true_labels(model, recording, results) for recording, results in answered]
    answers, classes = np.concatenate([results.label for _, results in answered]), len(model.classes)
    return (
        confusion_matrix(np.concatenate([truth.pure for truth in truths]), answers, classes),
        confusion_matrix(np.concatenate([truth.majority for truth in truths]), answers, classes),
    )
