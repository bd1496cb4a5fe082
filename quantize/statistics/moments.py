import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import Q15, divide, log2_q15, wide
from hartool.quantize.statistics import MEAN_BITS, Q10, Q14, FixedSignal, defines


@defines(1.0)
def mean(x: FixedSignal) -> Array:
    return x.mean


@defines(Q10)
def log_deviation(x: FixedSignal) -> Array:
    return x.log_power(x.variance)


@defines(Q10)
def log_maximum(x: FixedSignal) -> Array:
    return x.log_amplitude(x.length * x.values.max(axis=1) - x.sum)


@defines(Q10)
def log_minimum(x: FixedSignal) -> Array:
    return x.log_amplitude(x.sum - x.length * x.values.min(axis=1))


@defines(Q10)
def log_step(x: FixedSignal) -> Array:
    return x.log_amplitude(np.abs(np.diff(x.values)).sum(axis=1))


@defines(Q14)
def autocorrelation(x: FixedSignal) -> Array:
    # Twice the sum of lagged products is twice the sum of squares, less the squared steps and both ends.
    # In this form, only the ends need the rounded mean.
    ends = (x.values[:, 0] - x.mean) ** 2 + (x.values[:, -1] - x.mean) ** 2
    steps = (np.diff(x.values) ** 2).sum(axis=1)
    return divide(2 * x.variance - x.length * (steps + ends), x.log_spread - 13 * Q15)


@defines(lambda length: 1 / (length - 1))
def crossing_rate(x: FixedSignal) -> Array:
    level = x.per_sample(x.sum + x.floor) >> MEAN_BITS
    return wide(np.diff(x.values > level[:, None]).sum(axis=1))


def _squares(x: FixedSignal) -> Array:
    """Of the normalised signal, cut to 15 bits so that two fit a dual MAC."""
    return wide(x.normalised**2 >> 12)


@defines(Q10)
def skewness(x: FixedSignal) -> Array:
    third = (x.shared(_squares) * x.normalised).sum(axis=1)
    # One count of `third` is 2^(3 exponent - 27) cubed counts, and the result has 10 bits of fraction.
    return divide(third, (3 * x.log_spread >> 1) - (3 * x.exponent - 17) * Q15 - 2 * log2_q15(x.length))


@defines(Q10)
def log_kurtosis(x: FixedSignal) -> Array:
    fourth = (x.shared(_squares) ** 2).sum(axis=1)
    # One count of `fourth` is 2^(4 exponent - 28) counts to the fourth.
    log_fourth = log2_q15(fourth + 1) + (4 * x.exponent - 28) * Q15 + 3 * log2_q15(x.length)
    return wide(np.maximum(log_fourth - 2 * x.log_spread, 0) >> 5)


@defines(Q14)
def correlation(x: FixedSignal, y: FixedSignal) -> Array:
    return divide(x.covariance(y), ((x.log_spread + y.log_spread) >> 1) - 14 * Q15)
