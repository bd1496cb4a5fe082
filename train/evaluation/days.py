"""What a wearer did in each hour or day: minutes, bouts, events and counts of each class."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd

from hartool.arrays import Floats
from hartool.graph.stream import Results
from hartool.messages import listed
from hartool.recording import Recording, WallClock
from hartool.train.evaluation.bouts import Bouts

PERIODS = {"hour": 3600, "day": 86400}
_EPOCH = datetime(1970, 1, 1)
_SLACK_S = 1.0
"""Files of one logger may overlap by this much."""


@dataclass(frozen=True, eq=False)
class Answered:
    """A recording, and its results and their bouts, whose samples count from its start."""

    recording: Recording
    results: Results
    bouts: Bouts


def clock_text(clock: WallClock, seconds: float, precision: str = "milliseconds") -> str:
    """ISO 8601, of `seconds` as that clock counts them."""
    zone = None if clock.zone_s is None else timezone(timedelta(seconds=clock.zone_s))
    moment = (_EPOCH + timedelta(milliseconds=round(1000 * seconds))).replace(tzinfo=zone)
    return (moment if clock.dated else moment.timetz()).isoformat(timespec=precision)


def summary_of(
    answered: Sequence[Answered],
    labels: Sequence[str],
    rate_hz: float,
    period: str,
    *,
    events: bool,
    sums: Sequence[str],
) -> pd.DataFrame:
    """A row for each of `labels` in each period that has samples. `sums` are the outputs to add up."""
    length, rows = PERIODS[period], []
    for timeline in _timelines(answered, rate_hz):
        totals: dict[int, Floats] = defaultdict(lambda: np.zeros((len(labels), 4 + len(sums))))
        sources: dict[int, dict[str, None]] = defaultdict(dict)
        for each in timeline:
            for at, figures in _periods(each, len(labels), rate_hz, length, sums):
                totals[at] += figures
                sources[at][each.recording.source] = None
        for at in sorted(totals):
            name = _name(timeline[0].recording.clock, at, period)
            rows += [
                (listed(sources[at], 3), name, *pair) for pair in zip(labels, *totals[at].T, strict=True)
            ]
    counted = ["bouts", "events", *sums]
    table = pd.DataFrame(rows, columns=["source", period, "label", "recorded_minutes", "minutes", *counted])
    table = table.astype(dict.fromkeys(counted, np.int64))
    return table[
        ["source", period, "label", "minutes", "bouts", *["events"] * events, *sums, "recorded_minutes"]
    ]


def _span(recording: Recording, rate_hz: float) -> tuple[float, float]:
    start = recording.start_s + recording.wall_origin_s
    return start, start + len(recording.labels) / rate_hz


def _timelines(answered: Sequence[Answered], rate_hz: float) -> Iterator[list[Answered]]:
    """A subject's dated files are one timeline, unless they overlap, as those of two devices would."""
    wearers: dict[object, list[Answered]] = defaultdict(list)
    for each in answered:
        clock, subject = each.recording.clock, each.recording.subject
        wearers[
            (subject, clock.zone_s) if clock and clock.dated else (subject, each.recording.source)
        ].append(each)
    for own in wearers.values():
        spans = np.array(sorted(_span(each.recording, rate_hz) for each in own))
        if (spans[1:, 0] > spans[:-1, 1] - _SLACK_S).all():
            yield own
        else:
            sources = dict.fromkeys(each.recording.source for each in own)
            yield from ([each for each in own if each.recording.source == source] for source in sources)


def _periods(
    each: Answered, labels: int, rate_hz: float, length: int, sums: Sequence[str]
) -> Iterator[tuple[int, Floats]]:
    """A bout's minutes are shared between periods, and it counts as a bout in the one where it begins."""
    (start, stop), results, bouts = _span(each.recording, rate_hz), each.results, each.bouts
    begins, ends = start + bouts.first / rate_hz, start + (bouts.last + 1) / rate_hz
    moments = start + np.clip(results.sample, 0, len(each.recording.labels) - 1) / rate_hz
    # Rounding must not make a period of the instant at which a recording ends.
    for at in range(int(start // length), int((stop - 0.5 / rate_hz) // length) + 1):
        low, high = at * length, (at + 1) * length
        within = (low <= moments) & (moments < high)
        seconds = np.clip(ends, low, high) - np.clip(begins, low, high)
        yield (
            at,
            np.column_stack(
                [
                    np.full(labels, (min(stop, high) - max(start, low)) / 60),
                    np.bincount(bouts.label, seconds / 60, labels),
                    np.bincount(bouts.label, (low <= begins) & (begins < high), labels),
                    np.bincount(results.label, within, labels),
                    *(np.bincount(results.label, within * results.outputs[name], labels) for name in sums),
                ]
            ),
        )


def _name(clock: WallClock | None, at: int, period: str) -> str:
    """Without a clock, periods are numbered from the recording's start."""
    if clock is None or (period == "day" and not clock.dated):
        return str(at + 1)
    text = clock_text(clock, at * PERIODS[period], "minutes")
    return text.partition("T")[0] if period == "day" else text
