"""When samples were taken, from when they arrived. USB and a busy computer deliver them late and in bunches."""

import numpy as np

from hartool.arrays import Floats

_PAUSE_S = 0.25
"""A delay this long that is never made up for is a pause of the board's own."""


def sample_times(arrivals_s: Floats) -> tuple[Floats, float | None]:
    """Evenly spaced times from 0, with the board's pauses kept, and the rate in Hz if that can be told."""
    count = len(arrivals_s)
    if count < 2 or arrivals_s[-1] <= arrivals_s[0]:
        return arrivals_s - arrivals_s[:1], None
    index = np.arange(count)
    within = np.searchsorted(arrivals_s, arrivals_s + 2 * _PAUSE_S) - index
    period = _period([arrivals_s], int(np.median(within))) or (arrivals_s[-1] - arrivals_s[0]) / (count - 1)
    for _ in range(2):
        # No sample was taken later than a later one arrived, less the periods between them.
        delays = np.minimum.accumulate((arrivals_s - period * index)[::-1])[::-1]
        starts = np.flatnonzero(np.diff(delays) > max(_PAUSE_S, 1.5 * period)) + 1
        period = _period(np.split(arrivals_s, starts), count) or period
    shifts = np.zeros(count)
    shifts[starts] = delays[starts] - delays[starts - 1]
    return period * index + np.cumsum(shifts), 1 / period


def _period(runs: list[Floats], longest_step: int) -> float:
    """The median over steps of up to half a run."""
    steps = [max(min(longest_step, len(run) // 2), 1) for run in runs]
    slopes = np.concatenate(
        [(run[step:] - run[:-step]) / step for run, step in zip(runs, steps, strict=True)]
    )
    return float(np.median(slopes)) if len(slopes) else 0.0
