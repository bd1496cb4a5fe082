"""Tasks: what a model's results mean. Each file here adds one, with its truth, its last stages and its scoring."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.graph import Graph, Op, Segments
from hartool.graph.stream import Results
from hartool.messages import listed
from hartool.metrics import Metrics
from hartool.metrics.confusion import Confusion
from hartool.recording import Dataset, Recording
from hartool.system.discovery import import_all
from hartool.train.confidence import calibrated_gain
from hartool.train.data.labels import TrueLabels, has_labels
from hartool.train.data.names import find
from hartool.train.data.selection import class_counts, lacking_classes, with_classes
from hartool.train.decision import decision_stages
from hartool.train.examples import Examples, Scorer, examples_of
from hartool.train.frontends import FrontEnd, TrainingSetup
from hartool.train.models import Classifier
from hartool.train.options import TrainOptions


@dataclass(frozen=True, eq=False)
class Answers:
    """What one evaluator made of some data: float, fixed point, a device, or a fold's classifier."""

    graph: Graph
    """The float graph that they stand for."""
    dataset: Dataset
    """Its labels index the model's classes."""
    results: Sequence[Results]
    """Of each recording."""

    def __iter__(self) -> Iterator[tuple[Recording, Results]]:
        return zip(self.dataset.recordings, self.results, strict=True)

    def only(self, recordings: Sequence[int]) -> "Answers":
        dataset = replace(self.dataset, recordings=tuple(self.dataset.recordings[at] for at in recordings))
        return replace(self, dataset=dataset, results=[self.results[at] for at in recordings])

    def by_wearer(self) -> dict[str, "Answers"]:
        """By subject or, where there is none, by file."""
        members: dict[str, list[int]] = {}
        for at, recording in enumerate(self.dataset.recordings):
            members.setdefault(recording.subject or recording.source, []).append(at)
        return {name: self.only(own) for name, own in members.items()}


@dataclass(frozen=True, eq=False)
class Learned:
    """A fitted classifier, for its task to finish."""

    setup: TrainingSetup
    examples: Examples
    scores: Scorer
    refit: Callable[[Examples], Scorer] | None
    """Learns in the same way from a part of the examples. It is None where that would take too long."""
    for_a_fold: bool = False
    """If so, the stages only serve to rank the classifier, and no confidence is shown."""


class Task:
    """A subclass registers itself under its `name`. It has no state: a graph holds all that was chosen."""

    name: ClassVar[str]
    finds: ClassVar[bool] = False
    """Whether its results are instants that the model finds, and so can be missed or false."""
    needs_order: ClassVar[bool] = False
    """Whether its figures need whole recordings, so that shuffled segments cannot be scored."""
    has_background: ClassVar[bool] = False
    """Whether its last class stands for all that is none of the others, and is never answered."""
    listens: ClassVar[bool] = False
    """Whether its last stages take the raw samples too."""
    splits_by_time: ClassVar[bool] = False
    """Whether a recording must be split into plain stretches of time, and not into blocks of each class."""
    least_classes: ClassVar[int] = 2
    segment: ClassVar[str | None] = None
    default_model: ClassVar[str | None] = None
    settings: ClassVar[Mapping[str, Mapping[str, object]]] = {}
    """These three stand for options that are left out, in place of what the data or its front end would choose."""
    _all: ClassVar[dict[str, "Task"]] = {}

    def __init_subclass__(cls) -> None:
        Task._all[cls.name] = cls()

    def asked_by(self, options: TrainOptions) -> str | None:
        """The option that asks for it, if that is given. With none, the front end's task is taken."""
        return None

    def claimed(self, dataset: Dataset, options: TrainOptions) -> TrainOptions:
        """`options`, which ask for no task, changed to ask for this one if the data calls for it."""
        return options

    def estimator(self, options: TrainOptions) -> Classifier | None:
        """Its own, if it takes none of the models."""
        return None

    def prepare(self, dataset: Dataset, options: TrainOptions) -> tuple[Dataset, TrainOptions]:
        """Check both before the split, change the classes if need be, and fill in options that follow from them."""
        return dataset, options

    def training_streams(self, dataset: Dataset, options: TrainOptions) -> Dataset:
        """The recordings to learn from, after the split."""
        return dataset

    def answered(self, classes: tuple[str, ...]) -> tuple[str, ...]:
        """Those of the classes that a model learned from which it has."""
        return classes

    def calibration(self, setup: TrainingSetup) -> list[Floats]:
        """The samples to calibrate fixed point on."""
        return [recording.samples for recording in setup.dataset.recordings]

    def examples(
        self, graph: Graph, setup: TrainingSetup, dataset: Dataset, unlabelled: bool = False
    ) -> Examples:
        """What the classifier learns from in `dataset`; on request also the segments that have no label."""
        cuts = setup.front_end.training_cuts(graph, dataset)
        return examples_of(graph, setup.encoding, dataset, self.labels, cuts, unlabelled=unlabelled)

    def fit(self, fit: Callable[[Examples], Classifier], examples: Examples) -> Classifier:
        return fit(examples)

    def last_stages(self, learned: Learned) -> tuple[tuple[Op, ...], dict[str, Any]]:
        """What follows the class scores, and what a model is to remember of how that was chosen."""
        options, classes = learned.setup.options, learned.examples.dataset.classes
        if learned.for_a_fold and not (options.smooth or options.unknown_below):
            return decision_stages(1.0, len(classes)), {}
        gain, calibrated_on = calibrated_gain(learned.scores, learned.examples, learned.refit)
        stages = decision_stages(gain, len(classes), options.smooth, options.unknown_below)
        return stages, {"calibrated_on": calibrated_on}

    def check_test(self, dataset: Dataset, classes: Sequence[str]) -> None:
        """Refuse test data that can say nothing of a model with these `classes`."""
        if not any(map(has_labels, dataset.recordings)):
            raise InputError(
                "The test data has no labels.",
                "Say where they are with --label-from or --labels. `hartool predict` needs none.",
            )
        if all(find(name, classes) is None for name, count in class_counts(dataset).items() if count):
            raise InputError(
                f"The test data has none of the model's classes ({listed(classes)}), but {listed(dataset.classes)}.",
                "Rename its classes with --merge NEW=OLD.",
            )

    def with_margins(self, graph: Graph, recording: Recording, rate_hz: float) -> Recording:
        """What `predict` streams for `recording`."""
        return recording

    def test_streams(self, graph: Graph, dataset: Dataset, classes: Sequence[str]) -> Dataset:
        """The recordings that every evaluator is given, with labels that index a model's `classes`."""
        return with_classes(dataset, classes)

    def lacking(self, dataset: Dataset, classes: Sequence[str]) -> list[str]:
        """The classes of `dataset` that `test_streams` leaves out."""
        return lacking_classes(dataset, classes)

    def unit(self, front_end: str) -> str:
        """The plural noun for what it scores."""
        return front_end

    def truth(self, recording: Recording, segments: Segments | Results, rate_hz: float | None) -> TrueLabels:
        raise NotImplementedError

    def labels(self, recording: Recording, segments: Segments | Results, rate_hz: float | None) -> Ints:
        return self.truth(recording, segments, rate_hz).pure

    def confusion(self, answers: Answers) -> Confusion:
        raise NotImplementedError

    def scored_spans(self, recording: Recording, results: Results) -> tuple[Ints, Ints]:
        """The rising starts and stops of the samples that `confusion` speaks for."""
        return np.array([0]), np.array([len(recording.labels)])

    def mistakes(self, recording: Recording, results: Results, dataset: Dataset) -> Ints:
        """The sample in the middle of each wrong or false result, and of each thing that was missed."""
        raise NotImplementedError

    def extend(self, metrics: Metrics, answers: Answers) -> Metrics:
        """`metrics` with those that only this task has."""
        return metrics

    def merit_name(self, dataset: Dataset) -> str:
        """What `merit` is for this data, in words."""
        return "accuracy"

    def merit(self, metrics: Metrics) -> float | None:
        """The figure by which `compare` and `search` rank. It is at most 1, and None with nothing to score."""
        return metrics.fixed_accuracy if metrics.n else None


def tasks() -> dict[str, Task]:
    import_all(__name__)
    return Task._all


def task_named(name: str) -> Task:
    if name not in tasks():
        raise InputError(f"The model has the unknown task {name[:40]!r}.", "Upgrade hartool to use it.")
    return tasks()[name]


def asked_task(options: TrainOptions) -> Task | None:
    asked = {option: task for task in tasks().values() if (option := task.asked_by(options))}
    if len(asked) > 1:
        raise InputError(f"{' and '.join(sorted(asked))} do not go together.", "Train a model for each.")
    return next(iter(asked.values()), None)


def choose_task(options: TrainOptions, front_end: FrontEnd) -> Task:
    return asked_task(options) or tasks()[front_end.task(options)]
