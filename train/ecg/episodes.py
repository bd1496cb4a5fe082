"""From a monitor's beats and changes of status to episodes, which begin when they did and not when they were known."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Ints
from hartool.errors import InputError
from hartool.graph import Graph
from hartool.graph.stream import Results
from hartool.monitor.watch import AF, FAST, LEAD_OFF, NOISY, PAUSE, RUN, SLOW, STATUSES, VENTRICULAR
from hartool.ops.monitor import Monitoring

UNREADABLE = (STATUSES[NOISY], STATUSES[LEAD_OFF])
LATE_BEATS = {AF: (35, 20), SLOW: (5, 3), FAST: (5, 3)}
"""By about so many beats is the start of each known late, and its end."""
_FLAT_S, _GUARD_S, _SETTLING_S = 1.5, 0.2, 2.5
_BRIDGED_S = 10.0
"""A rhythm that goes on after less unreadable time than this is one episode."""

Span = tuple[int, int]


@dataclass(frozen=True)
class Stretch:
    """Of one recording's samples, from `start` up to `stop`."""

    kind: str
    start: int
    stop: int


def monitor_of(graph: Graph) -> Monitoring:
    if not isinstance(monitor := graph.status_stage, Monitoring):
        raise InputError(
            "This model is no ECG monitor: it has no status.",
            "Give ecg-monitor, or train a model of heartbeats with the default features.",
        )
    return monitor


def episodes_of(results: Results, monitor: Monitoring, samples: int, rate_hz: float) -> list[Stretch]:
    """In order of their starts. Different rhythms may overlap, but none begins or ends in unreadable time."""
    beats, pause = results.sample, round(monitor.thresholds.pause_s * rate_hz)
    guard, settling = round(_GUARD_S * rate_hz), round(_SETTLING_S * rate_hz)

    def after_the_last_beat(sample: int) -> int:
        return (last := _before(beats, sample, 1)) + guard * (last > 0)

    flat = [
        (max(start - round(_FLAT_S * rate_hz), after_the_last_beat(start)), stop)
        for start, stop in _held(results, 1 << LEAD_OFF, False, samples)
    ]
    # A pause runs from beat to beat, unless it follows unreadable time or ends in it.
    quiet = [
        (
            last if start - (last := _before(beats, start, 1)) < pause + settling else start - pause,
            min(stop, int(np.append(beats, samples)[np.searchsorted(beats, start)])),
        )
        for start, stop in _held(results, 1 << PAUSE, False, samples)
    ]
    pauses = [span for span in _without(quiet, flat) if span in quiet or span[1] - span[0] > pause]
    unread = [
        (after_the_last_beat(start), stop - guard * (stop < samples))
        for start, stop in _held(results, 1 << NOISY | 1 << LEAD_OFF, True, samples)
        if start > 0 or stop > settling or stop == samples
    ]
    lost = _without(_merged(unread, 0), pauses)
    # What is left beside a flat stretch is the time that it takes to notice the lead, unless it is long.
    noisy = [span for span in _without(lost, flat) if span in lost or span[1] - span[0] > settling]
    found = {NOISY: noisy, LEAD_OFF: _without(lost, noisy), PAUSE: pauses}
    # A run that turns into unreadable time, as into flutter, leaves nothing normal between them.
    onsets = {start + 1 - guard: start for start, _ in lost}
    found[RUN] = [(start, onsets.get(stop, stop)) for start, stop in _runs(results, monitor)]
    for condition, (late, later) in LATE_BEATS.items():
        spans = [
            (_before(beats, start, late), stop if stop == samples else _before(beats, stop, later))
            for start, stop in _held(results, 1 << condition, False, samples)
        ]
        readable = _without(_merged(spans, 0), lost)
        found[condition] = _merged(readable, round(_BRIDGED_S * rate_hz) if condition == AF else 0)
    stretches = (Stretch(STATUSES[kind], a, b) for kind, spans in found.items() for a, b in spans if a < b)
    return sorted(stretches, key=lambda stretch: stretch.start)


def _held(results: Results, bits: int, at_first: bool, samples: int) -> list[Span]:
    """From the segment that showed one of those conditions to the first that showed none."""
    assert results.statuses is not None
    holds = np.concatenate([[at_first], results.statuses.conditions & bits > 0])
    places = np.concatenate([[0], np.maximum(results.statuses.sample, 1), [samples]])
    edges = places[np.flatnonzero(np.diff(holds, prepend=False, append=False))].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _before(beats: Ints, sample: int, count: int) -> int:
    at = int(np.searchsorted(beats, sample)) - count
    return int(beats[at]) if at >= 0 else 0


def _runs(results: Results, monitor: Monitoring) -> Iterator[Span]:
    ventricular = np.append(monitor.origins, -1)[results.label] == VENTRICULAR
    interval = results.outputs["rr_ms"]
    goes_on = (
        ventricular
        & np.roll(ventricular, 1)
        & (interval > 0)
        & (interval <= 1000 * monitor.thresholds.pause_s)
    )
    edges = np.flatnonzero(np.diff(goes_on, prepend=False, append=False)).tolist()
    for second, after in zip(edges[::2], edges[1::2], strict=True):
        if after - second + 1 >= monitor.thresholds.run:
            yield int(results.sample[second - 1]), int(results.sample[after - 1]) + 1


def _merged(spans: list[Span], gap: int) -> list[Span]:
    merged: list[Span] = []
    for start, stop in sorted(span for span in spans if span[0] < span[1]):
        if merged and start <= merged[-1][1] + gap:
            merged[-1] = merged[-1][0], max(stop, merged[-1][1])
        else:
            merged.append((start, stop))
    return merged


def _without(spans: list[Span], others: list[Span]) -> list[Span]:
    left, holes = [], _merged(others, 0)
    ends = [stop for _, stop in holes]
    for start, stop in spans:
        for first, after in holes[int(np.searchsorted(ends, start, "right")) :]:
            if first >= stop:
                break
            left.append((start, first))
            start = after
        left.append((start, stop))
    return [(start, stop) for start, stop in left if start < stop]
