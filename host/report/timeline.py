"""A stretch of signal over strips of its true and its answered labels, as SVG geometry."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from hartool.arrays import Floats, Ints
from hartool.host.report.answers import SubjectAnswers
from hartool.host.report.plotting import thinned
from hartool.model import Model
from hartool.ops.beats import Beats
from hartool.recording import UNLABELLED
from hartool.train.data.channels.sensors import sensors
from hartool.train.evaluation.labels import runs

WIDTH, HEIGHT = 2000, 200
_MOST_RESULTS = 400
_MOST_BEATS = 30
_MOST_SENSORS = 2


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
    group: SubjectAnswers
    shown: int
    results: int
    seconds: float | None
    panels: list[Panel]
    joints: list[float]
    """Where one recording ends and the next begins."""
    truth: list[Span]
    answers: list[Span]
    mistakes: list[Span]


def timeline(model: Model, group: SubjectAnswers) -> Timeline:
    """The recordings of `group` end to end; if they are long, the stretch of them with the most classes."""
    parts, rate = group.recordings, model.signature.rate_hz
    offsets = np.cumsum([0, *(len(part.recording.samples) for part in parts)])
    middles = np.concatenate(
        [
            (part.results.first + part.results.last + 1) / 2 + at
            for part, at in zip(parts, offsets[:-1], strict=True)
        ]
    )
    edges = np.concatenate([[0], (middles[1:] + middles[:-1]) / 2, offsets[-1:]])
    truth, answers = (np.concatenate([getattr(part, name) for part in parts]) for name in ("truth", "labels"))
    wrong = np.where((truth != UNLABELLED) & (truth != answers), 0, UNLABELLED)
    most = _MOST_BEATS if isinstance(model.reference.segmenter, Beats) else _MOST_RESULTS
    first = _richest(truth if group.labelled else answers, most)
    shown, edges = slice(first, first + most), edges[first : first + most + 1]
    start, stop = int(edges[0]), max(int(edges[-1]), int(edges[0]) + 1)
    places = (edges - start) * WIDTH / (stop - start)
    samples = np.concatenate([part.recording.samples for part in parts])[start:stop]
    return Timeline(
        group,
        len(edges) - 1,
        len(middles),
        (stop - start) / rate if rate else None,
        _panels(model, samples) if rate else [],
        [round((at - start) * WIDTH / (stop - start), 1) for at in offsets.tolist() if start < at < stop],
        *(_spans(labels[shown], places) for labels in (truth, answers, wrong)),
    )


def _richest(labels: Ints, length: int) -> int:
    """Where the first stretch of this length starts that has the most classes, and then the most labels."""
    starts = range(0, max(len(labels) - length, 0) + 1, length // 4)
    known = [part[part != UNLABELLED] for part in (labels[start : start + length] for start in starts)]
    return starts[max(range(len(starts)), key=lambda at: (len(np.unique(known[at])), len(known[at])))]


def _spans(labels: Ints, places: Floats) -> list[Span]:
    return [
        Span(round(places[start], 1), round(max(places[stop] - places[start], 1), 1), int(labels[start]))
        for start, stop in runs(labels)
        if labels[start] != UNLABELLED
    ]


def _panels(model: Model, samples: Floats) -> list[Panel]:
    panels, channels = [], model.signature.channels
    for sensor in sensors(channels)[:_MOST_SENSORS]:
        own = samples[:, list(sensor.indices)]
        low, high, lines = float(own.min()), float(own.max()), []
        for at in sensor.indices:
            across, values = thinned(samples[:, at], len(samples) / WIDTH, WIDTH // 2)
            down = HEIGHT * (high - values) / (high - low) if high > low else np.full(len(values), HEIGHT / 2)
            points = " ".join(f"{x:.0f},{y:.0f}" for x, y in zip(across, down, strict=True))
            lines.append((channels[at].name, Markup(points)))
        panels.append(Panel(lines, low, high, channels[sensor.indices[0]].unit))
    return panels
