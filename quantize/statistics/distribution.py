import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import wide
from hartool.quantize.statistics import Q10, FixedSignal, defines
from hartool.statistics.distribution import BINS, quartile_ranks


def bin_margin(floor: int, length: int) -> int:
    """The floor in whole counts. It is at least 1, which keeps the maximum inside the last bin."""
    return max(1, round(floor / length))


def _quartiles(x: FixedSignal) -> Array:
    return np.sort(x.values)[:, quartile_ranks(x.length)]


@defines(1.0)
def median(x: FixedSignal) -> Array:
    return x.shared(_quartiles)[:, 1]


@defines(Q10)
def log_interquartile(x: FixedSignal) -> Array:
    return x.log_amplitude(x.length * (x.shared(_quartiles)[:, 2] - x.shared(_quartiles)[:, 0]))


@defines(Q10)
def log_rms(x: FixedSignal) -> Array:
    return x.log_power(x.length * (x.values**2).sum(axis=1))


def _bins(x: FixedSignal) -> Array:
    heights = x.values - x.values.min(axis=1, keepdims=True)
    gain = (BINS << 24) // (heights.max(axis=1, keepdims=True) + bin_margin(x.floor, x.length))
    return wide(heights * gain >> 24)


@defines(lambda length: 1 / length)
def bin_share(x: FixedSignal, index: int) -> Array:
    return wide((x.shared(_bins) == index).sum(axis=1))
