"""From the pace of a class to a rhythm: its filter, its thresholds and its rules for a bout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import iirpeak, lfilter

from hartool.arrays import Floats
from hartool.counting.rhythm import MAX_PERIOD, MAX_STRIDE, ONE, TICK, TUNING_STEP, Rhythm
from hartool.ops.count import CountCycles
from hartool.train.counting.pace import Pace

_SWING, _LEVEL = 1024, 8192
"""Ticks are scaled for the usual swing to be the first, unless their usual length would then exceed the second."""
_LEAST_STEP = 0.03
"""Of gravity. A swing of this size is a step, however firmly the people in the training data walked."""
_TICKS_A_SECOND = 12.5


@dataclass(frozen=True)
class Style:
    """Times are in usual periods, and sizes in usual swings."""

    sharpness: float
    """The band-pass's Q."""
    centre: float
    """Its frequency, as a multiple of the pace."""
    follow: float
    """How far it follows a bout's own period."""
    drift: float
    floor: float
    threshold: int
    tolerance: float
    fade: int
    proof: int
    pause: float
    fills: bool
    periods: tuple[float, float]
    most_ticks: float


STEPS = Style(
    sharpness=3,
    centre=1.05,
    follow=0.75,
    drift=2,
    floor=0.15,
    threshold=1,
    tolerance=1.33,
    fade=2,
    proof=6,
    pause=4,
    fills=True,
    periods=(0.7, 1.7),
    most_ticks=7,
)
"""A narrow band that follows the pace, since an arm or a pocket adds much at 0.5 and 1.5 times the steps' rate."""
REPETITIONS = Style(
    sharpness=1,
    centre=0.8,
    follow=0,
    drift=0,
    floor=0.2,
    threshold=3,
    tolerance=2.5,
    fade=3,
    proof=2,
    pause=2.5,
    fills=False,
    periods=(0.45, 2),
    most_ticks=10,
)
"""A wide band that hardly rings, since sets are short and uneven. Its low centre keeps two bumps in one cycle."""


@dataclass(frozen=True, eq=False)
class Plan:
    """How to count some classes."""

    classes: tuple[int, ...]
    pace: Pace
    style: Style
    pieces: Sequence[Floats]
    """Of their recordings, as the float graph takes them."""
    halves: int = 2

    def joins(self, other: "Plan") -> bool:
        """Whether one rhythm serves both as well as two, which would cost twice as much."""
        own, theirs = self.pace, other.pace
        near = abs(math.log(own.period_s / theirs.period_s)) < math.log(1.2 if own.steps else 1.3)
        kinds = [(plan.pace.channels, plan.pace.steps, plan.style, plan.halves) for plan in (self, other)]
        return near and kinds[0] == kinds[1]

    def joined(self, other: "Plan") -> "Plan":
        own, theirs = self.pace, other.pace
        weights = len(self.classes), len(other.classes)
        pace = replace(
            own,
            period_s=float(np.average([own.period_s, theirs.period_s], weights=weights)),
            quick_s=min(own.quick_s, theirs.quick_s),
            slow_s=max(own.slow_s, theirs.slow_s),
        )
        return replace(
            self, classes=self.classes + other.classes, pace=pace, pieces=[*self.pieces, *other.pieces]
        )


def counter(plans: Sequence[Plan], rate_hz: float, lag_s: float, patience: int) -> CountCycles:
    """`lag_s` is how long the labels may take to show that a bout has begun."""
    rhythms, gains = zip(*(_rhythm(plan, rate_hz, lag_s) for plan in plans), strict=True)
    return CountCycles(rhythms, np.repeat(np.array(gains)[:, None], 3, axis=1), patience)


def _rhythm(plan: Plan, rate_hz: float, lag_s: float) -> tuple[Rhythm, float]:
    pace, style = plan.pace, plan.style
    ticks = min(max(_TICKS_A_SECOND * pace.period_s, STEPS.most_ticks), style.most_ticks)
    stride = min(max(round(rate_hz * min(pace.period_s / ticks, pace.quick_s / 5)), 1), MAX_STRIDE)

    def in_ticks(seconds: float) -> int:
        return min(max(round(seconds * rate_hz / stride * TICK), 2 * TICK), MAX_PERIOD)

    period = in_ticks(pace.period_s)
    shortest = in_ticks(min(style.periods[0] * pace.period_s, pace.quick_s))
    longest = in_ticks(max(style.periods[1] * pace.period_s, pace.slow_s))
    followed = np.arange(shortest, longest + 1, TUNING_STEP) + TUNING_STEP / 2 if style.follow else [period]
    centres = [(period + style.follow * (each - period)) / TICK / style.centre for each in followed]

    level, swings = _sizes(plan, stride, period / TICK / style.centre)
    swing = max(float(np.median(swings)), level / _LEVEL)
    floor = min(style.floor * swing, 3 * style.floor * float(np.quantile(swings, 0.1)))
    if pace.steps:
        floor = min(floor, _LEAST_STEP * level * style.floor / STEPS.floor)
    gain = min(_SWING / swing, _LEVEL / level)
    return Rhythm(
        classes=tuple(sorted(plan.classes)),
        channels=pace.channels,
        length=pace.steps,
        stride=stride,
        period=period,
        shortest=shortest,
        longest=longest,
        drift=min(round(style.drift * TICK / period * ONE), ONE),
        damping=round(ONE / style.sharpness),
        tunings=tuple(round(_tuning(centre, 1 / style.sharpness) * ONE) for centre in centres),
        floor=max(round(floor * gain), 4),
        threshold=style.threshold,
        tolerance=round(16 * style.tolerance),
        fade=style.fade,
        proof=style.proof,
        pause=math.ceil(max(style.pause * period, longest) / TICK),
        fills=style.fills,
        halves=plan.halves,
        recent=plan.halves * min(max(math.ceil(lag_s / pace.period_s), style.proof + 1), 1000),
    ), gain


def _tuning(ticks: float, damping: float) -> float:
    """The coefficient f that puts the peak at w: f^2 = (2 - f damping)(1 - cos w). The filter is then stable."""
    drop = 1 - math.cos(2 * math.pi / max(ticks, 2.5))
    return (math.sqrt((damping * drop) ** 2 + 8 * drop) - damping * drop) / 2


def _sizes(plan: Plan, stride: int, centre: float) -> tuple[float, Floats]:
    """The usual length of a tick, and the size of the swings in each piece."""
    levels, swings = [], []
    for piece in plan.pieces:
        axes = piece[: len(piece) - len(piece) % stride, plan.pace.channels]
        if len(axes):
            ticks = axes.reshape(-1, stride, axes.shape[1]).mean(axis=1)
            lengths = np.linalg.norm(ticks, axis=1, keepdims=True)
            signal = lengths if plan.pace.steps else ticks
            passed = lfilter(*iirpeak(2 / max(centre, 2.5), plan.style.sharpness), signal - signal[0], axis=0)
            levels.append(lengths.mean())
            swings.append(np.sqrt(2 * (passed**2).sum(axis=1).mean()))
    return float(np.median(levels) or max(levels) or 1), np.array(swings)
