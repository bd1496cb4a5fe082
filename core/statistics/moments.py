"""Level, size and shape in time."""

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines

MAX_SKEWNESS = 32


@defines(in_units=True)
def mean(x: Signal) -> Array:
    return x.mean


@defines()
def log_deviation(x: Signal) -> Array:
    return x.log_power(x.variance)


@defines()
def log_maximum(x: Signal) -> Array:
    """Of the height above the mean."""
    return x.log_amplitude(x.centred.max(axis=1))


@defines()
def log_minimum(x: Signal) -> Array:
    """Of the depth below the mean."""
    return x.log_amplitude(-x.centred.min(axis=1))


@defines()
def log_step(x: Signal) -> Array:
    """Of the absolute differences between neighbours, summed and divided by the length."""
    return x.log_amplitude(np.abs(np.diff(x.values)).sum(axis=1) / x.length)


@defines()
def autocorrelation(x: Signal) -> Array:
    """At a lag of one sample."""
    return np.asarray((x.centred[:, 1:] * x.centred[:, :-1]).sum(axis=1) / x.length / x.spread)


@defines()
def crossing_rate(x: Signal) -> Array:
    """The share of steps that cross a level one floor above the mean, which silence never does."""
    return np.asarray(np.diff(x.centred > x.floor).mean(axis=1))


@defines()
def skewness(x: Signal) -> Array:
    third = (x.centred**2 * x.centred).mean(axis=1)
    return np.asarray(np.clip(third / x.spread**1.5, -MAX_SKEWNESS, MAX_SKEWNESS))


@defines()
def log_kurtosis(x: Signal) -> Array:
    """Kurtosis is at least 1, and is taken as 1 where the floor would make it less."""
    fourth = ((x.centred**2) ** 2).mean(axis=1)
    return np.asarray(np.log2(np.maximum(fourth / x.spread**2, 1)))


@defines(signals=2)
def correlation(x: Signal, y: Signal) -> Array:
    return np.asarray((x.centred * y.centred).mean(axis=1) / np.sqrt(x.spread * y.spread))
