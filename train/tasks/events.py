"""Events: one result for each gesture or fall in a stream, and none in between. The last class is the background."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, ClassVar

import numpy as np

from hartool.arrays import Ints
from hartool.errors import InputError
from hartool.graph import Graph, Op, Segments
from hartool.graph.stream import Results
from hartool.limits import MIN_WINDOW
from hartool.messages import listed, log
from hartool.metrics import Metrics
from hartool.metrics.confusion import Confusion
from hartool.metrics.events import EventFigures, EventMetrics
from hartool.ops.decide import Decide
from hartool.ops.trigger import Trigger
from hartool.ops.windows import sensor_windows
from hartool.recording import Dataset, Recording
from hartool.statistics.temporal import LEAST_FOR_EIGHTHS
from hartool.train.data.labels import TrueLabels, or_else
from hartool.train.data.names import require
from hartool.train.data.selection import as_named_in, class_counts, translated
from hartool.train.events.lengths import window_for
from hartool.train.events.streams import is_spliced, padded, streams_of
from hartool.train.events.trigger import neutral_trigger, tuned_trigger
from hartool.train.events.truth import NO_EVENT, Events, Pairing, events_in, hours_in, pair
from hartool.train.events.windows import event_examples, fit_to_hard_negatives
from hartool.train.examples import Examples
from hartool.train.frontends import TrainingSetup
from hartool.train.frontends.windows import windows_of
from hartool.train.models import Classifier, models
from hartool.train.options import TrainOptions
from hartool.train.tasks import Answers, Learned, Task

BACKGROUND = "background"
_COPIES = 2
"""Events are few, so altered copies are learned from even unasked."""


class EventsTask(Task):
    name = "events"
    finds = has_background = needs_order = splits_by_time = True
    segment = "windows"
    default_model = "mlp"
    settings: ClassVar[Mapping[str, Mapping[str, object]]] = {
        "mlp": {"hidden": (48,), "epochs": 12, "noise": 0.25}
    }

    def asked_by(self, options: TrainOptions) -> str | None:
        return "--events" if options.events else None

    def prepare(self, dataset: Dataset, options: TrainOptions) -> tuple[Dataset, TrainOptions]:
        _check(options)
        if not dataset.classes:
            raise InputError(
                "The data has no labels to find events in.",
                "Say where they are with --labels or --label-from.",
            )
        named = [
            dataset.classes[at]
            for at in sorted({require(name, dataset.classes, "class") for name in options.events})
        ]
        if lacking := [name for name in named if not class_counts(dataset)[name]]:
            raise InputError(f"The data has no event of {listed(lacking)}.", "Leave that out of --events.")
        dataset = _with_background(
            dataset, dataset.classes, [*named, "no event" if BACKGROUND in named else BACKGROUND]
        )
        length = window_for(dataset) if options.window is None else windows_of(dataset, options).length
        rate, length = dataset.timebase.rate / options.decimate, max(length // options.decimate, MIN_WINDOW)
        if length >= LEAST_FOR_EIGHTHS and options.hop is None:
            length = 16 * round(length / 16)
        kind = models().get(options.model or "")
        usual: tuple[str, ...] = ("eighths",) if length >= LEAST_FOR_EIGHTHS else ("lean", "quarters")
        if options.orientation == "any":
            usual = ("invariant-eighths" if length >= LEAST_FOR_EIGHTHS else "invariant",)
        return dataset, replace(
            options,
            augment=options.augment or _COPIES,
            window=length / rate,
            hop=max(length // 8, 1) / rate if options.hop is None else options.hop,
            features=options.features or (() if kind and kind.features is None else usual),
        )

    def training_streams(self, dataset: Dataset, options: TrainOptions) -> Dataset:
        events = sum(int(each.length.sum()) for each in events_in(dataset))
        if class_counts(dataset)[dataset.classes[-1]] < events / 4:
            log.warning(
                "The training data has hardly any background, so rest is put in its place. The model will take other "
                "movements for events: add recordings of all that the wearer does in between."
            )
        return streams_of(dataset, windows_of(dataset, options))

    def examples(
        self, graph: Graph, setup: TrainingSetup, dataset: Dataset, unlabelled: bool = False
    ) -> Examples:
        return event_examples(graph, setup.encoding, dataset)

    def fit(self, fit: Callable[[Examples], Classifier], examples: Examples) -> Classifier:
        return fit_to_hard_negatives(fit, examples)

    def last_stages(self, learned: Learned) -> tuple[tuple[Op, ...], dict[str, Any]]:
        examples, allowed = learned.examples, learned.setup.options.false_per_hour
        if learned.for_a_fold:
            return (Decide(1.0), neutral_trigger(sensor_windows(examples.graph), examples.dataset)), {}
        trigger, chosen = tuned_trigger(learned.scores, examples, learned.refit, allowed)
        names = {"background": examples.dataset.classes[-1], "false_per_hour": allowed}
        return (Decide(trigger.gain), trigger), names | chosen

    def check_test(self, dataset: Dataset, classes: Sequence[str]) -> None:
        counts = zip(class_counts(dataset).values(), as_named_in(dataset.classes, classes[:-1]), strict=True)
        if not any(count and name for count, name in counts):
            log.warning(
                "The test data has no event labelled %s, so every result counts as false.",
                listed(classes[:-1]),
            )

    def test_streams(self, graph: Graph, dataset: Dataset, classes: Sequence[str]) -> Dataset:
        names = as_named_in(dataset.classes, classes[:-1])
        return streams_of(_with_background(dataset, names, classes), sensor_windows(graph))

    def with_margins(self, graph: Graph, recording: Recording, rate_hz: float) -> Recording:
        return padded(recording, sensor_windows(graph), rate_hz)

    def lacking(self, dataset: Dataset, classes: Sequence[str]) -> list[str]:
        return []

    def unit(self, front_end: str) -> str:
        return "events"

    def truth(self, recording: Recording, segments: Segments | Results, rate_hz: float | None) -> TrueLabels:
        labels = recording.labels[
            np.minimum((segments.first + segments.last) // 2, len(recording.labels) - 1)
        ]
        return TrueLabels(labels, labels)

    def confusion(self, answers: Answers) -> Confusion:
        classes = len(answers.dataset.classes)
        counts = np.zeros((classes + 1, classes + 2), np.int64)
        for recording, results in answers:
            events, paired = paired_events(recording, results, answers.dataset)
            np.add.at(counts, (np.append(events.label, classes)[paired.event], results.label), 1)
            np.add.at(counts[:, -1], np.delete(events.label, paired.event[paired.event != NO_EVENT]), 1)
        return Confusion(counts)

    def mistakes(self, recording: Recording, results: Results, dataset: Dataset) -> Ints:
        events, paired = paired_events(recording, results, dataset)
        return np.union1d(results.sample[~paired.hit], events.middle[~paired.found(events)])

    def extend(self, metrics: Metrics, answers: Answers) -> Metrics:
        dataset, lag = answers.dataset, trigger_of(answers.graph).lag
        labels, delays = [], []
        for recording, results in answers:
            events, paired = paired_events(recording, results, dataset)
            labels += results.label[paired.hit].tolist()
            delays += (results.sample[paired.hit] + lag - events.last[paired.event[paired.hit]]).tolist()
        counts, hours = self.confusion(answers).counts, hours_in(dataset)

        def figures(classes: list[int]) -> EventFigures:
            own = np.array(delays)[np.isin(labels, classes)] / dataset.timebase.rate
            n, answered, hits = int(counts[classes].sum()), int(counts[:, classes].sum()), len(own)
            rates = hits / max(n, 1), hits / max(answered, 1), 2 * hits / max(n + answered, 1)
            false = answered - hits
            return EventFigures(
                n,
                *rates,
                n - hits,
                false,
                false / hours if hours else 0.0,
                float(own.mean()) if hits else None,
            )

        return replace(
            metrics,
            events=EventMetrics(
                **asdict(figures(list(range(len(dataset.classes) - 1)))),
                per_class={name: figures([at]) for at, name in enumerate(dataset.classes[:-1])},
                hours=hours,
                spliced=any(map(is_spliced, dataset.recordings)),
            ),
        )

    def merit_name(self, dataset: Dataset) -> str:
        return "event F1"

    def merit(self, metrics: Metrics) -> float | None:
        return metrics.events.f1 if metrics.events and metrics.events.n else None


def trigger_of(graph: Graph) -> Trigger:
    return next(stage for stage in graph.stages if isinstance(stage, Trigger))


def paired_events(recording: Recording, results: Results, dataset: Dataset) -> tuple[Events, Pairing]:
    events = Events.of(recording.labels, len(dataset.classes) - 1)
    return events, pair(events, results.sample, results.label, dataset.timebase.rate)


def _with_background(dataset: Dataset, names: Sequence[str | None], classes: Sequence[str]) -> Dataset:
    """`dataset`, whose classes are called `names`, with all that is none of the events in the last of `classes`."""
    recordings = []
    for recording in dataset.recordings:
        labels = translated(recording.labels, names, classes[:-1])
        recordings.append(replace(recording, labels=or_else(labels, len(classes) - 1)))
    return replace(dataset, recordings=tuple(recordings), classes=tuple(classes))


def _check(options: TrainOptions) -> None:
    if options.segment != "windows":
        raise InputError(
            f"--events looks at windows of a signal, and not at {options.segment}.", "Leave --segment out."
        )
    for name in ("smooth", "unknown_below", "aligned"):
        if getattr(options, name):
            raise InputError(
                f"--{name.replace('_', '-')} does not go with --events.",
                "Leave it out. --false-per-hour sets how sure the model must be of an event.",
            )
    if options.false_per_hour is not None and not 0 <= options.false_per_hour < math.inf:
        raise InputError(f"--false-per-hour cannot be {options.false_per_hour:g}.", "Give a rate such as 2.")
