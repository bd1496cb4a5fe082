"""Teaching a model from labelled recordings, with the very lessons that a device would get."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.errors import InputError
from hartool.graph import Graph
from hartool.graph.stream import finish
from hartool.model import Model
from hartool.ops.adapt import LESSON, Adapt, Adapting, FixedAdapt, adapt_of
from hartool.quantize.evaluator import FIXED, run_fixed
from hartool.quantize.learning import Outcome, learn
from hartool.quantize.ops.adapt import CENTRE_BITS
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.selection import lacking_classes
from hartool.train.events.truth import Events, pair
from hartool.train.tasks import task_named


@dataclass(frozen=True)
class LessonGiven:
    recording: int
    samples: int
    """How many of that recording a device has taken when it gives the result."""
    label: int
    outcome: Outcome


def learner_of(model: object) -> FixedAdapt:
    if not (isinstance(model, Model) and isinstance(op := adapt_of(model.fixed), FixedAdapt)):
        raise InputError(
            "This model cannot learn from a wearer.", "Give a model file that was trained with --adaptable."
        )
    return op


def with_new_classes(model: Model, dataset: Dataset) -> Model:
    """`model`, whose spare classes that have had no lesson are named after those of `dataset` that it lacks."""
    op, classes = learner_of(model), list(model.classes)
    free = [
        at
        for at in range(len(op.usual), len(classes))
        if not op.lessons[at] and classes[at] not in dataset.classes
    ]
    for at, name in zip(free, lacking_classes(dataset, model.classes), strict=False):
        classes[at] = name
    return replace(model, classes=tuple(classes))


def class_times(streams: Dataset) -> Iterator[Floats]:
    """For each sample of each recording, how many seconds of its class have come before it."""
    before = np.zeros(len(streams.classes) + 1)
    for recording in streams.recordings:
        times = np.zeros(len(recording.labels))
        for label in np.unique(recording.labels):
            own = recording.labels == label
            times[own] = before[label] + np.arange(own.sum())
            before[label] += own.sum()
        yield times / streams.timebase.rate


def teach(model: Model, streams: Dataset, seconds: float | None = None) -> tuple[Model, list[LessonGiven]]:
    """Tell `model` the true class of each of its results in `streams`, for up to `seconds` of each class.

    The labels of `streams` index the model's classes. Of events, every result is a lesson, and a false one too.
    """
    pupil = _Pupil(model)
    for at, (recording, times) in enumerate(zip(streams.recordings, class_times(streams), strict=True)):
        if model.fixed.withholds:
            pupil.take_events(at, recording, streams.timebase.rate)
        elif (
            wanted := np.flatnonzero((times < (seconds or np.inf)) & (recording.labels != UNLABELLED))
        ).size:
            pupil.take_labels(at, replace(recording, samples=recording.samples[: wanted[-1] + 1]), wanted)
    return pupil.taught(), pupil.lessons


class _Pupil:
    def __init__(self, model: Model) -> None:
        self._model, self._op = model, learner_of(model)
        self.lessons: list[LessonGiven] = []

    def take_labels(self, at: int, recording: Recording, wanted: Ints) -> None:
        """What a lesson holds does not depend on the earlier ones, so all are computed at once."""
        model = self._model
        segments = run_fixed(model.fixed.until_decision, model.encoding.counts(recording.samples))
        labels = task_named(model.task).labels(recording, segments, model.signature.rate_hz)
        for index in np.flatnonzero((labels != UNLABELLED) & np.isin(segments.last, wanted)):
            self._learn(at, segments.sample[index], segments.outputs[LESSON][index], labels[index])

    def take_events(self, at: int, recording: Recording, rate_hz: float) -> None:
        """A lesson changes which events are found after it, so the last stages take one window at a time."""
        graph, background = self._model.fixed, len(self._model.classes) - 1
        place = next(index for index, op in enumerate(graph.stages) if isinstance(op, Adapting))
        segments = run_fixed(
            replace(graph, stages=graph.stages[:place]), self._model.encoding.counts(recording.samples)
        )
        events, states = Events.of(recording.labels, background), None
        for index, sample in enumerate(segments.sample):
            states, found = finish(
                (self._op, *graph.stages[place + 1 :]), states, segments.where(slice(index, index + 1)), FIXED
            )
            if len(found.sample):
                event = pair(events, found.sample, found.values[:, 0], rate_hz).event[0]
                self._learn(at, sample, found.outputs[LESSON][0], np.append(events.label, background)[event])

    def _learn(self, at: int, sample: int, lesson: Array, label: int) -> None:
        self._op, outcome = learn(self._op, lesson, int(label))
        self.lessons.append(LessonGiven(at, int(sample) + 1, int(label), outcome))

    def taught(self) -> Model:
        model, op, twin = self._model, self._op, adapt_of(self._model.reference)
        assert isinstance(twin, Adapt)
        twin = replace(
            twin, mistakes=op.mistakes, lessons=op.lessons, centres=op.centres * twin.unit / 2**CENTRE_BITS
        )
        return replace(model, fixed=_with(model.fixed, op), reference=_with(model.reference, twin), test=None)


def _with(graph: Graph, learner: Adapting) -> Graph:
    return replace(graph, stages=tuple(learner if isinstance(op, Adapting) else op for op in graph.stages))


def tally(lessons: Sequence[LessonGiven], classes: Sequence[str]) -> dict[str, dict[str, int]]:
    """For each class that had any, how many lessons were learned and how many doubted."""
    return {
        classes[label]: {
            outcome.name.lower(): sum((each.label, each.outcome) == (label, outcome) for each in lessons)
            for outcome in (Outcome.LEARNED, Outcome.DOUBTED)
        }
        for label in sorted({each.label for each in lessons})
    }
