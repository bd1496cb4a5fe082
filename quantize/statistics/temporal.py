import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import rounding_shift, saturate16, wide
from hartool.quantize.statistics import Q10, FixedSignal, defines
from hartool.quantize.statistics.moments import log_deviation, log_step
from hartool.statistics.temporal import eighth, quarter


def quarter_reciprocal(length: int) -> int:
    """1 / the samples in a quarter, in Q30."""
    return round(2**30 / (length // 4))


def _total(x: FixedSignal, index: int) -> Array:
    return wide(x.values[:, quarter(x.length, index)].sum(axis=1))


def _mean(x: FixedSignal, total: Array) -> Array:
    return saturate16(rounding_shift(total * quarter_reciprocal(x.length), 30))


@defines(1.0)
def quarter_mean(x: FixedSignal, index: int) -> Array:
    return _mean(x, _total(x, index))


@defines(2.0)
def gradient(x: FixedSignal) -> Array:
    return _mean(x, (_total(x, 3) - _total(x, 0)) >> 1)


@defines(2.0)
def rise(x: FixedSignal) -> Array:
    return wide((x.values[:, -1] - x.values[:, 0]) >> 1)


@defines(lambda length: 1 / (length - 1))
def zero_crossing_rate(x: FixedSignal) -> Array:
    return wide(np.diff(x.values > x.floor // x.length).sum(axis=1))


def eighth_floor(floor: int, length: int) -> int:
    """From a floor times the length to that floor times the samples in an eighth."""
    return max(floor * eighth(length, 0).stop // length, 1)


def _part(x: FixedSignal, index: int) -> FixedSignal:
    return FixedSignal(x.values[:, eighth(x.length, index)], eighth_floor(x.floor, x.length))


@defines(1.0)
def eighth_mean(x: FixedSignal, index: int) -> Array:
    return _part(x, index).mean


@defines(Q10)
def eighth_log_deviation(x: FixedSignal, index: int) -> Array:
    return log_deviation(_part(x, index))


@defines(Q10)
def eighth_log_step(x: FixedSignal, index: int) -> Array:
    return log_step(_part(x, index))
