"""Heart rate variability in the time domain (Task Force of the ESC and NASPE 1996), from clean normal intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from hartool.arrays import Mask
from hartool.train.holter.tracing import GOOD_QUALITY, Tracing

_NEAR, _SHORTEST, _LONGEST = 11, 0.6, 1.7
"""Against the median of so many, an interval beyond these has a false beat in it, or has lost one."""
_LEAST_PAIRS, _ENOUGH_PAIRS = 10, 100


@dataclass(frozen=True)
class Variability:
    """With too few intervals, the figures are None."""

    sdnn_ms: float | None
    rmssd_ms: float | None
    pnn50: float | None
    """A fraction."""
    intervals: int
    includes_af: bool
    """If so there was little else, and the figures say nothing of the sinus node."""


def normal_intervals(tracing: Tracing) -> tuple[Mask, bool]:
    """Whether the interval before each beat counts, and whether any of those lies in fibrillation."""
    good = tracing.sinus & (tracing.quality >= GOOD_QUALITY)
    clean = good & np.roll(good, 1) & (tracing.rr_ms > 0)
    if clean.any():
        ratio = tracing.rr_ms[clean] / median_filter(tracing.rr_ms[clean], _NEAR, mode="mirror")
        clean[clean] = (ratio > _SHORTEST) & (ratio < _LONGEST)
    calm = clean & ~tracing.during("af")
    if (calm[1:] & calm[:-1]).sum() >= _ENOUGH_PAIRS:
        return calm, False
    return clean, bool((clean & ~calm).any())


def variability_of(tracings: Sequence[Tracing]) -> Variability:
    """Each source's intervals deviate from their own mean."""
    deviations, steps, includes_af = [np.empty(0)], [np.empty(0)], False
    for tracing in tracings:
        clean, fibrillates = normal_intervals(tracing)
        if clean.any():
            deviations.append(tracing.rr_ms[clean] - tracing.rr_ms[clean].mean())
            steps.append(np.diff(tracing.rr_ms)[clean[1:] & clean[:-1]])
            includes_af |= fibrillates
    deviation, step = np.concatenate(deviations), np.concatenate(steps)
    if len(step) < _LEAST_PAIRS:
        return Variability(None, None, None, len(deviation), includes_af)
    sdnn, rmssd = (round(float(each), 1) for each in (deviation.std(ddof=1), np.sqrt(np.mean(step**2))))
    return Variability(sdnn, rmssd, round(float(np.mean(np.abs(step) > 50)), 4), len(deviation), includes_af)
