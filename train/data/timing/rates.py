"""The sample rate that timestamps show."""

import math
from collections.abc import Sequence

import numpy as np

from hartool.arrays import Floats
from hartool.blocks import excerpts, loaded
from hartool.errors import InputError
from hartool.train.data.timing.resampling import check_rate
from hartool.train.data.timing.stamped import Stamped
from hartool.train.data.timing.timestamps import is_power_of_ten, lower_quantile

# A clock that is within half a percent of one of these was set to it.
_USUAL_HZ = (
    1,
    2,
    4,
    5,
    10,
    12.5,
    16,
    20,
    25,
    30,
    32,
    40,
    50,
    60,
    64,
    100,
    125,
    128,
    200,
    250,
    256,
    500,
    1000,
)
_STATED_TOLERANCE = 0.05
_LOOKED_AT = 1 << 19


def rate_of(pieces: Sequence[Stamped], stated: float | None) -> float:
    """The rate of rows whose timestamps rise, which must agree with a `stated` one."""
    source = pieces[0].source
    share = _LOOKED_AT / sum(map(len, pieces))
    stretches = (
        each for piece in pieces for each in excerpts(piece.times, max(round(share * len(piece)), 64), 4)
    )
    steps = np.concatenate([np.diff(loaded(times)) for times in stretches])
    if not len(steps):
        if stated is None:
            raise InputError(f"{source} has too few timestamps to tell its rate.", "Give --rate.")
        return stated
    median = lower_quantile(steps, 0.5)
    steps = steps[steps < 4.5 * median]
    steps = _without_faster_stretches(steps, median)
    rate = _simplest(*_measured(steps, median))
    rate = _beat(loaded(max(pieces, key=len).times[:20_000]), rate)
    if stated is None:
        check_rate(rate, f"The rate that the timestamps of {source} give")
        return rate
    if min(abs(rate / stated - 1), abs(1 / steps.mean() / stated - 1)) > _STATED_TOLERANCE:
        raise InputError(
            f"The timestamps of {source} say {rate:.4g} Hz, but --rate says {stated:g} Hz.",
            "Leave --rate out. If the timestamps are wrong, give their unit with --time-format, "
            "or ignore them with --time-column none.",
        )
    return stated


def _without_faster_stretches(steps: Floats, median: float) -> Floats:
    blocks = steps[: len(steps) // 32 * 32].reshape(-1, 32)
    usual = blocks.mean(axis=1) > 0.7 * median
    return steps if usual.all() or not usual.any() else blocks[usual].ravel()


def _measured(steps: Floats, median: float) -> tuple[float, float]:
    """The rate, with lost samples counted, and how far off it may be as a share of itself."""
    multiples = steps / median
    periods = np.where(multiples < 1.75, 1, np.rint(multiples))
    on_grid = (abs(multiples - periods) < 0.25).mean() > 0.8
    if not on_grid or _rounded_from_even(steps, median):
        steps = steps[multiples < (2.5 if on_grid else 3)]
        periods = np.ones(len(steps))
    total = float(steps.sum())
    rate = float(periods.sum()) / total
    return rate, 3 * float((steps - periods / rate).std()) / total + 2e-4


def _rounded_from_even(steps: Floats, median: float) -> bool:
    """Whether longer steps come from a clock too coarse for the rate, as milliseconds are for 800 Hz."""
    if not is_power_of_ten(median):
        return False
    times = np.append(0, np.cumsum(steps[:2000]))
    index = np.arange(len(times))
    slope = np.polyfit(index, times, 1)[0]
    return bool(np.ptp(times - slope * index) < 0.9 * slope)


def _beat(times: Floats, rate: float) -> float:
    """Strong jitter hides lost samples among the steps, but the timestamps still keep their clock's beat."""
    if rate in _USUAL_HZ or len(times) < 200:
        return rate

    def strength(candidate: float) -> float:
        return float(abs(np.exp(2j * np.pi * candidate * (times - times[0])).sum()) / math.sqrt(len(times)))

    best = max([rate, *(usual for usual in _USUAL_HZ if 0.98 * rate < usual < 1.2 * rate)], key=strength)
    # A perfect beat is no more than the resolution of the timestamps.
    return float(best) if 4 < strength(best) < 0.999 * math.sqrt(len(times)) else rate


def _simplest(rate: float, uncertainty: float) -> float:
    for usual in _USUAL_HZ:
        if abs(rate / usual - 1) <= max(0.005, min(uncertainty, 0.02)):
            return float(usual)
    for digits in range(2, 6):
        if abs((rounded := float(f"{rate:.{digits}g}")) / rate - 1) <= min(uncertainty, 0.01):
            return rounded
    return float(f"{rate:.6g}")
