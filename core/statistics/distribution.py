"""How a segment's values are distributed, in whatever order they came."""

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines

BINS = 10


def quartile_ranks(length: int) -> tuple[int, int, int]:
    """Where the quartiles are among the sorted samples. Each is one sample, and not a mean of two."""
    return length // 4, length // 2, 3 * length // 4


def _quartiles(x: Signal) -> Array:
    return np.sort(x.values)[:, quartile_ranks(x.length)]


@defines(in_units=True)
def median(x: Signal) -> Array:
    return x.shared(_quartiles)[:, 1]


@defines()
def log_interquartile(x: Signal) -> Array:
    return x.log_amplitude(x.shared(_quartiles)[:, 2] - x.shared(_quartiles)[:, 0])


@defines()
def log_rms(x: Signal) -> Array:
    return x.log_power((x.values**2).mean(axis=1))


def _bins(x: Signal) -> Array:
    heights = x.values - x.values.min(axis=1, keepdims=True)
    return np.asarray(np.floor(BINS * heights / (heights.max(axis=1, keepdims=True) + x.floor)))


@defines(accepts=lambda length, index: len(index) == 1 and 0 <= index[0] < BINS)
def bin_share(x: Signal, index: int) -> Array:
    """The share of samples in one of ten equal bins from the minimum to one floor above the maximum."""
    return np.asarray((x.shared(_bins) == index).mean(axis=1))
