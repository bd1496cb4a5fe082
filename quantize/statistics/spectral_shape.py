import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import Q15, divide, log2_q15, wide
from hartool.quantize.statistics import Q10, FixedSignal, defines
from hartool.quantize.statistics.spectrum import power_spectrum
from hartool.statistics.spectral_shape import LEAST_WIDTH

_BITS = 13
"""Of a frequency's fraction."""


def _power(x: FixedSignal) -> Array:
    return x.shared(power_spectrum)[:, 1:]


def _total(x: FixedSignal) -> Array:
    """It fits 30 bits."""
    return wide(_power(x).sum(axis=1) + 1)


def _frequencies(x: FixedSignal) -> Array:
    bins: int = _power(x).shape[1]
    return np.arange(1, bins + 1) * ((1 << _BITS) // bins)


def _centroid(x: FixedSignal) -> Array:
    return divide(_power(x) @ _frequencies(x), log2_q15(x.shared(_total)))


def _faded(x: FixedSignal, values: Array) -> Array:
    return wide(values * divide(x.variance, x.log_spread - 14 * Q15) >> 14)


@defines(Q10)
def spectral_entropy(x: FixedSignal) -> Array:
    log_total = log2_q15(x.shared(_total))
    surprise = log_total[:, None] - log2_q15(_power(x) | 1)
    return _faded(x, divide((_power(x) * surprise).sum(axis=1), log_total + 5 * Q15))


@defines(2.0**-_BITS)
def spectral_centroid(x: FixedSignal) -> Array:
    return _faded(x, x.shared(_centroid))


@defines(Q10)
def spectral_skewness(x: FixedSignal) -> Array:
    total, offsets = x.shared(_total), _frequencies(x) - x.shared(_centroid)[:, None]
    squares = _power(x) * offsets**2
    second = squares.sum(axis=1) + total * round(LEAST_WIDTH * 2**_BITS) ** 2
    third = ((squares >> _BITS) * offsets).sum(axis=1)
    return _faded(x, divide(third, ((3 * log2_q15(second) - log2_q15(total)) >> 1) - (_BITS + 10) * Q15))
