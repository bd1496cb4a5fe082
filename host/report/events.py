"""The sections of a page about events: recall against false events, and each mistake on the signal."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hartool.graph import FixedOp
from hartool.graph.stream import Results
from hartool.host.report.timeline import WIDTH, Panel, Span, panels_of
from hartool.model import Model
from hartool.quantize.evaluator import run_fixed
from hartool.recording import Recording
from hartool.train.events.trigger import Peaks
from hartool.train.events.truth import NO_EVENT, Events, Pairing
from hartool.train.tasks import Answers
from hartool.train.tasks.events import paired_events, trigger_of

_MOST_MISTAKES = 120
_AROUND = 1.25
"""Windows on each side of a mistake."""
_POINTS = 100


@dataclass(frozen=True)
class RecallCurve:
    """Places are in percent, from the left and from the top."""

    points: list[tuple[float, float]]
    chosen: tuple[float, float]
    across: list[tuple[float, str]]
    up: list[tuple[float, str]]


@dataclass(frozen=True)
class Mistake:
    source: str
    time_s: float
    seconds: float
    truth: str | None
    answer: str | None
    panel: Panel
    events: list[Span]
    results: list[Span]


def sections(model: Model, answers: Answers) -> dict[str, object]:
    found = [
        (recording, *each)
        for recording, results in answers
        for each in _mistakes(*paired_events(recording, results, answers.dataset), results)
    ]
    results_of = dict(answers)
    shown = [
        _drawn(model, recording, results_of[recording], at, truth, answer)
        for recording, at, truth, answer in found[:_MOST_MISTAKES]
    ]
    return {"curve": _curve(model, answers), "event_mistakes": shown, "all_mistakes": len(found)}


def _curve(model: Model, answers: Answers) -> RecallCurve | None:
    trigger, graph, scored = trigger_of(model.reference), model.fixed.until_decision, []
    decision = graph.stages[-1]
    assert isinstance(decision, FixedOp)
    for recording in answers.dataset.recordings:
        decided = run_fixed(graph, model.encoding.counts(recording.samples))
        scored.append(replace(decided, values=decided.values[:, 2:] * decision.scale[-1]))
    peaks = Peaks(trigger, answers.dataset, scored)
    chosen = peaks.at(trigger.threshold)
    if not (chosen.events and chosen.hours):
        return None
    points = peaks.curve(trigger.threshold)
    most = max(*(point.false_per_hour for point in points), 10)

    def x(rate: float) -> float:
        return round(100 * math.log1p(rate) / math.log1p(most), 2)

    ticks = [tick for tick in (0, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000) if tick <= most]
    return RecallCurve(
        [(x(point.false_per_hour), round(100 - 100 * point.recall, 2)) for point in points],
        (x(chosen.false_per_hour), round(100 - 100 * chosen.recall, 2)),
        [(x(tick), f"{tick:,}") for tick in ticks],
        [(100 - level, f"{level}%") for level in range(0, 101, 20)],
    )


def _mistakes(events: Events, paired: Pairing, results: Results) -> list[tuple[int, int | None, int | None]]:
    """The middle, the true class and the answered class of each."""
    truths = [None if at == NO_EVENT else int(events.label[at]) for at in paired.event]
    wrong: list[tuple[int, int | None, int | None]] = [
        (int(results.sample[at]), truths[at], int(results.label[at])) for at in np.flatnonzero(~paired.hit)
    ]
    wrong += [
        (int(events.middle[at]), int(events.label[at]), None)
        for at in np.setdiff1d(range(len(events)), paired.event)
    ]
    return sorted(wrong, key=lambda mistake: mistake[0])


def _drawn(
    model: Model, recording: Recording, results: Results, at: int, truth: int | None, answer: int | None
) -> Mistake:
    rate, reach = model.signature.timebase.rate, round(_AROUND * trigger_of(model.reference).window)
    start, stop = max(at - reach, 0), min(at + reach, len(recording.labels))

    def spans(found: Events | Results) -> list[Span]:
        scale, near = WIDTH / (stop - start), (found.last >= start) & (found.first < stop)
        places = zip(
            found.first[near].tolist(), found.last[near].tolist(), found.label[near].tolist(), strict=True
        )
        return [
            Span(round((a - start) * scale), max(round((b + 1 - a) * scale), 15), label)
            for a, b, label in places
        ]

    return Mistake(
        recording.source,
        max(recording.start_s + at / rate, 0),
        (stop - start) / rate,
        None if truth is None else model.classes[truth],
        None if answer is None else model.classes[answer],
        panels_of(model, recording.samples[start:stop], _POINTS)[0],
        spans(Events.of(recording.labels, len(model.classes) - 1)),
        spans(results),
    )
