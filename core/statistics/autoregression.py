"""Predicting each sample from the four before it."""

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines

ORDER = 4
NOISE_SHIFT = 8
"""White noise of 2 to the minus this of the variance is assumed. Without it, a pure tone has no unique fit."""


def _coefficients(x: Signal) -> Array:
    """(ORDER, segments)"""
    lagged = [
        (x.centred[:, lag:] * x.centred[:, :-lag]).sum(axis=1) / x.length for lag in range(1, ORDER + 1)
    ]
    return np.array(levinson(lagged, x.spread + x.variance / 2**NOISE_SHIFT))


def levinson(lagged: list[Array], error: Array) -> list[Array]:
    """Solve the Yule-Walker equations for the covariances `lagged`, from lag 1 on, and `error` at lag 0."""
    found: list[Array] = []
    for order in range(ORDER):
        reflection = (lagged[order] - sum(a * lagged[order - 1 - i] for i, a in enumerate(found))) / error
        found = [*(a - reflection * b for a, b in zip(found, found[::-1], strict=True)), reflection]
        error = error * (1 - reflection**2)
    return found


@defines(accepts=lambda length, lag: len(lag) == 1 and 1 <= lag[0] <= ORDER < length)
def autoregression(x: Signal, lag: int) -> Array:
    """The weight of the sample `lag` back."""
    return np.asarray(x.shared(_coefficients)[lag - 1])
