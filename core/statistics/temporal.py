"""How a signal changes through its segment."""

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines
from hartool.statistics.moments import log_deviation, log_step


def quarter(length: int, index: int) -> slice:
    """Quarters are equally long, and the last ends with the segment."""
    stop = (index + 1) * length // 4
    return slice(stop - length // 4, stop)


@defines(in_units=True, accepts=lambda length, index: len(index) == 1 and 0 <= index[0] < 4)
def quarter_mean(x: Signal, index: int) -> Array:
    return np.asarray(x.values[:, quarter(x.length, index)].mean(axis=1))


@defines(in_units=True)
def gradient(x: Signal) -> Array:
    """The mean of the last quarter, less that of the first."""
    return np.asarray(quarter_mean(x, 3) - quarter_mean(x, 0))


@defines(in_units=True)
def rise(x: Signal) -> Array:
    """From the first sample to the last: the mean derivative, times the number of steps."""
    return np.asarray(x.values[:, -1] - x.values[:, 0])


@defines()
def zero_crossing_rate(x: Signal) -> Array:
    """The share of steps that cross a level one floor above zero."""
    return np.asarray(np.diff(x.values > x.floor).mean(axis=1))


LEAST_FOR_EIGHTHS = 32
"""Samples in a segment."""


def eighth(length: int, index: int) -> slice:
    """Eighths are equally long, and start at even samples. They cover a length that is a multiple of 16."""
    start = index * length // 16 * 2
    return slice(start, start + length // 16 * 2)


def _is_an_eighth(length: int, index: tuple[int, ...]) -> bool:
    return length >= LEAST_FOR_EIGHTHS and len(index) == 1 and 0 <= index[0] < 8


def _part(x: Signal, index: int) -> Signal:
    return Signal(x.values[:, eighth(x.length, index)], x.floor)


@defines(in_units=True, accepts=_is_an_eighth)
def eighth_mean(x: Signal, index: int) -> Array:
    return _part(x, index).mean


@defines(accepts=_is_an_eighth)
def eighth_log_deviation(x: Signal, index: int) -> Array:
    return log_deviation(_part(x, index))


@defines(accepts=_is_an_eighth)
def eighth_log_step(x: Signal, index: int) -> Array:
    return log_step(_part(x, index))
