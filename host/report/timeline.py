"""A stretch of signal over strips of its true and its answered labels, as SVG geometry."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from hartool.arrays import Floats, Ints
from hartool.blocks import any_row, joined, loaded, mapped
from hartool.host.report.plotting import thinned
from hartool.metrics.confusion import Confusion
from hartool.model import Model
from hartool.recording import UNLABELLED
from hartool.train.data.channels.sensors import sensors
from hartool.train.data.labels import labelled_runs
from hartool.train.tasks import Answers, task_named

WIDTH, HEIGHT = 2000, 200
_MOST_RESULTS = 400
_MOST_FOUND = 30
"""Of results that the model finds, such as beats, each of which should be seen."""
_LEAST_WIDTH = 5
_MOST_SENSORS = 2


@dataclass(frozen=True, eq=False)
class Wearer:
    """The recordings of one subject or, where there are no subjects, of one file."""

    name: str
    answers: Answers
    confusion: Confusion

    @property
    def accuracy(self) -> float | None:
        return self.confusion.accuracy if self.confusion.counts.any() else None


@dataclass(frozen=True)
class Span:
    left: float
    width: float
    label: int


@dataclass(frozen=True)
class Panel:
    """One sensor. Each channel has a name and the points of a polyline."""

    lines: list[tuple[str, Markup]]
    low: float
    high: float
    unit: str


@dataclass(frozen=True)
class Timeline:
    wearer: Wearer
    shown: int
    results: int
    seconds: float | None
    panels: list[Panel]
    joints: list[float]
    """Where one recording ends and the next begins."""
    truth: list[Span]
    answers: list[Span]
    mistakes: list[Span]


def wearers(model: Model, answers: Answers) -> list[Wearer]:
    """From the least accurate up; those with nothing to score come last."""
    task, found = task_named(model.task), []
    for name, own in answers.by_wearer().items():
        title = f"subject {name}" if own.dataset.recordings[0].subject else name
        wearer = Wearer(title, own, task.confusion(own))
        if wearer.accuracy is not None or any(map(len, own.results)):
            found.append(wearer)
    return sorted(found, key=lambda wearer: (wearer.accuracy is None, wearer.accuracy or 0))


def timeline(model: Model, wearer: Wearer) -> Timeline:
    """The recordings of `wearer` end to end; if they are long, the stretch of them with the most classes."""
    task, dataset, rate = task_named(model.task), wearer.answers.dataset, model.signature.rate_hz
    offsets = np.cumsum([0, *(len(recording.samples) for recording in dataset.recordings)])
    parts = list(zip(wearer.answers, offsets[:-1], strict=True))
    middles = np.concatenate([(results.first + results.last + 1) / 2 + at for (_, results), at in parts])
    answers = np.concatenate([results.label for results in wearer.answers.results])
    wrong = np.concatenate([task.mistakes(*answered, dataset) + at + 0.5 for answered, at in parts])
    labels = joined([recording.labels for recording in dataset.recordings])
    if task.has_background:
        labels = mapped(lambda block: np.where(block == len(model.classes) - 1, UNLABELLED, block), labels)

    edges = np.concatenate([[0], (middles[1:] + middles[:-1]) / 2, offsets[-1:]])
    most = _MOST_FOUND if task.finds else _MOST_RESULTS
    first = _richest(labels, edges.astype(np.int64), answers, most)
    shown, edges = slice(first, first + most), edges[first : first + most + 1]
    start, stop = int(edges[0]), max(int(edges[-1]), int(edges[0]) + 1)
    scale = WIDTH / (stop - start)

    def span(left: float, right: float, label: int) -> Span:
        width = max((right - left) * scale, _LEAST_WIDTH if task.finds else 1)
        return Span(round(((left + right) / 2 - start) * scale - width / 2, 1), round(width, 1), int(label))

    step = 0 if task.finds else float(np.median(np.diff(edges))) / 2
    answered = (
        [span(at, at, label) for at, label in zip(middles[shown], answers[shown], strict=True)]
        if task.finds
        else [span(edges[a], edges[b], answers[first + a]) for a, b in labelled_runs(answers[shown])]
    )
    samples = loaded(joined([recording.samples for recording in dataset.recordings])[start:stop])
    return Timeline(
        wearer,
        len(middles[shown]),
        len(middles),
        (stop - start) / rate if rate else None,
        panels_of(model, samples) if rate else [],
        [round((at - start) * scale, 1) for at in offsets.tolist() if start < at < stop],
        [span(start + a, start + b, labels[start + a]) for a, b in labelled_runs(labels[start:stop])],
        answered,
        [span(at - step, at + step, 0) for at in wrong.tolist() if start <= at < stop],
    )


def _richest(labels: Ints, edges: Ints, answers: Ints, length: int) -> int:
    """The first of so many results over which the most classes are labelled or, without labels, answered."""
    labelled = any_row(lambda block: block != UNLABELLED, labels)

    def classes(first: int) -> int:
        last = min(first + length, len(edges) - 1)
        part = loaded(labels[edges[first] : edges[last]]) if labelled else answers[first:last]
        return len(np.unique(part[part != UNLABELLED]))

    return max(range(0, max(len(answers) - length, 0) + 1, length // 4), key=classes)


def panels_of(model: Model, samples: Floats, stretches: int = WIDTH // 2) -> list[Panel]:
    panels, channels = [], model.signature.channels
    for sensor in sensors(channels)[:_MOST_SENSORS]:
        own = samples[:, list(sensor.indices)]
        low, high, lines = float(own.min()), float(own.max()), []
        for at in sensor.indices:
            across, values = thinned(samples[:, at], len(samples) / WIDTH, stretches)
            down = HEIGHT * (high - values) / (high - low) if high > low else np.full(len(values), HEIGHT / 2)
            points = " ".join(f"{x:.0f},{y:.0f}" for x, y in zip(across, down, strict=True))
            lines.append((channels[at].name, Markup(points)))
        panels.append(Panel(lines, low, high, channels[sensor.indices[0]].unit))
    return panels
