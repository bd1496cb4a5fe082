"""The heart rate: its mean and extremes, and its trend."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.train.holter.tracing import GOOD_QUALITY, Tracing

_INTERVALS = 8


@dataclass(frozen=True)
class HeartRate:
    """Beats a minute. The extremes are over eight intervals in a row, in a good signal if there is any."""

    min: float | None
    mean: float | None
    max: float | None


@dataclass(frozen=True)
class Period:
    source: str
    start_s: float
    end_s: float
    readable_s: float
    beats: dict[str, int]
    heart_rate: HeartRate


def running_rate(tracing: Tracing) -> Floats:
    """At each beat, over the intervals that end with it, or NaN."""
    intervals = np.where(tracing.rr_ms > 0, tracing.rr_ms, np.nan)
    for least in (GOOD_QUALITY, 0):
        good = np.append(np.where(tracing.quality >= least, intervals, np.nan), np.nan)
        sums = np.convolve(good, np.ones(_INTERVALS))[: len(intervals)]
        sums[: _INTERVALS - 1] = np.nan
        if np.isfinite(sums).any():
            break
    return np.asarray(60_000 * _INTERVALS / sums)


def heart_rate_of(tracings: Sequence[Tracing]) -> HeartRate:
    return _rate(np.concatenate([t.rr_ms for t in tracings]), np.concatenate([*map(running_rate, tracings)]))


def periods_of(tracing: Tracing, seconds: float) -> Iterator[Period]:
    running = running_rate(tracing)
    for start in np.arange(tracing.start_s, tracing.end_s - 0.5 / tracing.rate_hz, seconds).tolist():
        end = min(start + seconds, tracing.end_s)
        own = slice(*np.searchsorted(tracing.time_s, [start, end]))
        beats, rate = dict(Counter(tracing.label[own].tolist())), _rate(tracing.rr_ms[own], running[own])
        yield Period(
            tracing.source, round(start, 3), round(end, 3), tracing.readable_s(start, end), beats, rate
        )


def _rate(rr_ms: Ints, running: Floats) -> HeartRate:
    if not rr_ms.any():
        return HeartRate(None, None, None)
    mean = 60_000 / float(rr_ms[rr_ms > 0].mean())
    rates = np.append(running[np.isfinite(running)], mean)
    return HeartRate(round(float(rates.min()), 1), round(mean, 1), round(float(rates.max()), 1))
