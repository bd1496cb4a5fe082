"""The heart rate's trend, and the Poincaré plot. Places are in percent, from the left and from the top."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.host.figures.holter import TITLES, elapsed_text
from hartool.train.evaluation.days import clock_text
from hartool.train.holter.rates import periods_of
from hartool.train.holter.tracing import Tracing
from hartool.train.holter.variability import normal_intervals

_POINTS, _LEAST_PERIOD_S = 400, 5
_TICKS_S = (5, 15, 60, 120, 300, 900, 1800, 3600, 10_800, 21_600, 43_200, 86_400)
_CELLS, _MOST_MS = 200, 2400

Ticks = list[tuple[float, str]]
Place = tuple[float, float]


@dataclass(frozen=True)
class Trend:
    source: str
    means: list[list[Place]]
    """Lines, with a break where no rate is known."""
    ranges: list[tuple[float, float, float]]
    """Across, and the highest and lowest rate there."""
    bands: dict[str, list[Place]]
    """By kind, where each episode starts and how wide it is."""
    across: Ticks
    up: Ticks


@dataclass(frozen=True)
class Poincare:
    normal: list[Place]
    others: list[Place]
    ticks: Ticks


def moment_text(tracing: Tracing, seconds: float) -> str:
    """By the source's clock if it has one, and else since its start."""
    first = tracing.pieces[0]
    if first.clock is None:
        return elapsed_text(seconds)
    return clock_text(first.clock, first.wall_origin_s + seconds, "seconds").replace("T", " ")


def trend_of(tracing: Tracing) -> Trend:
    length = tracing.end_s - tracing.start_s
    periods = list(periods_of(tracing, max(length / _POINTS, _LEAST_PERIOD_S)))
    top = 40 * math.ceil(max(120, *(period.heart_rate.max or 0 for period in periods)) / 40)

    def x(seconds: float) -> float:
        return round(100 * (seconds - tracing.start_s) / length, 2)

    def y(rate: float | None) -> float:
        return round(100 - 100 * (rate or 0) / top, 1)

    means: list[list[Place]] = [[]]
    ranges = []
    for period in periods:
        middle, rate = x((period.start_s + period.end_s) / 2), period.heart_rate
        if rate.mean is None:
            means.append([])
        else:
            means[-1].append((middle, y(rate.mean)))
            ranges.append((middle, y(rate.max), y(rate.min)))
    bands = {
        kind: sorted({(round(x(a), 1), max(round(x(b) - x(a), 1), 0.2)) for a, b in spans.tolist()})
        for kind in TITLES
        if len(spans := tracing.spans(kind))
    }
    step = next(
        (each for each in _TICKS_S if length / each <= 8), _TICKS_S[-1] * math.ceil(length / 8 / _TICKS_S[-1])
    )
    origin = tracing.pieces[0].wall_origin_s
    times = np.arange(tracing.start_s + -(origin + tracing.start_s) % step, tracing.end_s, step).tolist()
    across = [(x(time), _tick(tracing, time, step)) for time in times]
    up = [(y(rate), str(rate)) for rate in range(0, top + 1, 40)]
    return Trend(tracing.source, [line for line in means if line], ranges, bands, across, up)


def _tick(tracing: Tracing, seconds: float, step: float) -> str:
    if tracing.pieces[0].clock is None:
        return elapsed_text(seconds)
    day, _, time = moment_text(tracing, seconds).rpartition(" ")
    return day if day and step >= _TICKS_S[-1] else time[: 5 if step >= 60 else 8]


def poincare_of(tracings: Sequence[Tracing]) -> Poincare | None:
    """Each interval against the one before. Those that fall on one spot are drawn once."""
    pairs = np.concatenate([np.column_stack([t.rr_ms[:-1], t.rr_ms[1:]]) for t in tracings])
    cleans = [normal_intervals(tracing)[0] for tracing in tracings]
    normal, known = np.concatenate([clean[:-1] & clean[1:] for clean in cleans]), pairs.all(axis=1)
    if not known.any():
        return None
    most = min(400 * math.ceil(np.quantile(pairs[known], 0.999) / 400 + 0.25), _MOST_MS)
    cells = np.minimum(np.rint(pairs * _CELLS / most), _CELLS) * 100 / _CELLS
    layers = (
        [(x, 100 - y) for x, y in np.unique(cells[known & own], axis=0).tolist()] for own in (normal, ~normal)
    )
    return Poincare(
        next(layers), next(layers), [(100 * ms / most, f"{ms:,}") for ms in range(0, most + 1, 400)]
    )
