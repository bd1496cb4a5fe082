"""The power spectrum as a distribution over frequency, from 0 to 1 at half the rate.

Each statistic is multiplied by the share of the variance that is above the floor, so it is 0 for silence.
"""

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines
from hartool.statistics.moments import MAX_SKEWNESS
from hartool.statistics.spectrum import power_spectrum

LEAST_WIDTH = 1 / 64
"""It widens every spectrum, so that a pure tone has a steady skewness."""
_TINY = 1e-30


def _shares(x: Signal) -> Array:
    power = x.shared(power_spectrum)[:, 1:] / x.floor**2
    return np.asarray(power / (power.sum(axis=1, keepdims=True) + _TINY))


def _frequencies(x: Signal) -> Array:
    bins: int = x.shared(_shares).shape[1]
    return np.arange(1, bins + 1) / bins


def _faded(x: Signal, values: Array) -> Array:
    return np.asarray(values * x.variance / x.spread)


@defines()
def spectral_entropy(x: Signal) -> Array:
    """In bits."""
    shares = x.shared(_shares)
    return _faded(x, -(shares * np.log2(shares + _TINY)).sum(axis=1))


@defines()
def spectral_centroid(x: Signal) -> Array:
    return _faded(x, x.shared(_shares) @ _frequencies(x))


@defines()
def spectral_skewness(x: Signal) -> Array:
    shares = x.shared(_shares)
    offsets = _frequencies(x) - (shares @ _frequencies(x))[:, None]
    second = shares * offsets**2
    skewness = (second * offsets).sum(axis=1) / (second.sum(axis=1) + LEAST_WIDTH**2) ** 1.5
    return _faded(x, np.clip(skewness, -MAX_SKEWNESS, MAX_SKEWNESS))
