"""Charts of accuracy against cost. Places are in percent, from the left and from the top."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hartool.host.bench.cost import Cost


@dataclass(frozen=True)
class Contender:
    name: str
    accuracy: float
    cost: Cost | None


@dataclass(frozen=True)
class Dot:
    number: int
    """Its row in the table beside the chart, from 1."""
    contender: Contender
    x: float
    y: float
    on_front: bool


@dataclass(frozen=True)
class Chart:
    title: str
    dots: list[Dot]
    across: list[tuple[float, str]]
    up: list[tuple[float, str]]
    limit: float | None


_TITLES = {
    "instructions": "Instructions per result",
    "cycles": "Estimated cycles per result",
    "flash": "Flash, in bytes",
    "ram": "RAM, in bytes",
}


def front_charts(contenders: Sequence[Contender], limits: Mapping[str, int] | None = None) -> list[Chart]:
    """One for instructions, one for flash, and one each for cycles and RAM if they have a limit."""
    limits, charts = limits or {}, []
    for name, title in _TITLES.items():
        known = [
            (number, each, amount)
            for number, each in enumerate(contenders, 1)
            if each.cost and (amount := each.cost.amounts.get(name))
        ]
        if known and (name in ("instructions", "flash") or name in limits):
            charts.append(_chart(title, known, limits.get(name)))
    return charts


def _chart(title: str, known: Sequence[tuple[int, Contender, float]], limit: int | None) -> Chart:
    costs = [amount for *_, amount in known] + ([limit] if limit else [])
    rates = [each.accuracy for _, each, _ in known]
    least, most = min(costs) / 1.25, max(costs) * 1.25
    margin = max((max(rates) - min(rates)) * 0.12, 0.004)
    low, high = min(rates) - margin, max(rates) + margin

    def x(amount: float) -> float:
        return round(100 * math.log(amount / least) / math.log(most / least), 2)

    def y(rate: float) -> float:
        return round(100 * (high - rate) / (high - low), 2)

    dots, best = [], -1.0
    for number, each, amount in sorted(known, key=lambda item: (item[2], -item[1].accuracy)):
        dots.append(Dot(number, each, x(amount), y(each.accuracy), each.accuracy > best))
        best = max(best, each.accuracy)
    step = next(step for step in (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25) if high - low < 6 * step)
    levels = step * np.arange(math.ceil(max(low, 0) / step), math.floor(min(high, 1) / step + 1e-9) + 1)
    up = [(y(level), f"{100 * level:.3g}%") for level in levels.tolist()]
    return Chart(title, dots, _log_ticks(least, most, x), up, x(limit) if limit else None)


def _log_ticks(least: float, most: float, place: Callable[[float], float]) -> list[tuple[float, str]]:
    """Round amounts, as many as fit."""
    ticks: list[float] = []
    for leading in ((1, 1.5, 2, 3, 4, 5, 6, 8), (1, 2, 3, 5), (1, 3), (1,)):
        ticks = [
            tick for power in range(12) for each in leading if least <= (tick := each * 10**power) <= most
        ]
        if len(ticks) <= 6:
            break
    return [(place(tick), f"{tick / 1000:,g}k" if tick >= 1000 else f"{tick:g}") for tick in ticks]
