"""How a signal repeats, from its autocorrelation over about a second.

The first two arguments are `step`, the samples that are averaged into one, and `last`, the longest lag in those.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines

LONGEST_LAG = 64
LEAST_WEIGHT = 2.0**-13
"""Of each lag in the period. It keeps that steady where nothing repeats."""


def _is_a_lag(length: int, arguments: tuple[int, ...]) -> bool:
    if len(arguments) != 3:
        return False
    step, last, lag = arguments
    return step >= 1 and 1 <= lag <= last <= min(LONGEST_LAG, length // step - 1)


@cache
def _correlations(step: int, last: int) -> Callable[[Signal], Array]:
    def of(x: Signal) -> Array:
        """(segments, last), from lag 1 on."""
        count = x.length // step
        slow = x.centred[:, : count * step].reshape(len(x.values), count, step).mean(axis=2)
        sums = [np.einsum("ij,ij->i", slow[:, lag:], slow[:, :-lag]) for lag in range(1, last + 1)]
        return np.asarray(np.column_stack(sums) / (count * x.spread[:, None]))

    return of


@defines(accepts=_is_a_lag)
def cadence_at(x: Signal, step: int, last: int, lag: int) -> Array:
    return x.shared(_correlations(step, last))[:, lag - 1]


@defines(accepts=_is_a_lag)
def cadence_trough(x: Signal, step: int, last: int, first: int) -> Array:
    """The lowest correlation from the lag `first` on."""
    return np.asarray(x.shared(_correlations(step, last))[:, first - 1 :].min(axis=1))


@defines(accepts=_is_a_lag)
def cadence_peak(x: Signal, step: int, last: int, first: int) -> Array:
    return np.asarray(x.shared(_correlations(step, last))[:, first - 1 :].max(axis=1))


@defines(accepts=_is_a_lag)
def cadence_period(x: Signal, step: int, last: int, first: int) -> Array:
    """The log of the mean lag, weighted by the correlation's fourth power. Unlike the peak's lag, it never jumps."""
    weights = np.clip(x.shared(_correlations(step, last))[:, first - 1 :], 0, 1) ** 4 + LEAST_WEIGHT
    return np.asarray(np.log2(weights @ np.arange(first, last + 1) / weights.sum(axis=1)))
