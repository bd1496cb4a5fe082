"""Predicting each sample from the four before it."""

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines

ORDER = 4
NOISE_SHIFT = 8
"""White noise of 2 to the minus this of the variance is assumed. Without it, a pure tone has no unique fit."""


def _coefficients(x: Signal) -> Array:
    """(ORDER, segments): the solution of the Yule-Walker equations, by the Levinson-Durbin recursion."""
    lagged = [
        (x.centred[:, lag:] * x.centred[:, :-lag]).sum(axis=1) / x.length for lag in range(1, ORDER + 1)
    ]
    error = x.spread + x.variance / 2**NOISE_SHIFT
    found: list[Array] = []
    for order in range(ORDER):
        reflection = (lagged[order] - sum(a * lagged[order - 1 - i] for i, a in enumerate(found))) / error
        found = [*(a - reflection * b for a, b in zip(found, found[::-1], strict=True)), reflection]
        error = error * (1 - reflection**2)
    return np.array(found)


@defines(accepts=lambda length, lag: len(lag) == 1 and 1 <= lag[0] <= ORDER < length)
def autoregression(x: Signal, lag: int) -> Array:
    """The weight of the sample `lag` back."""
    return np.asarray(x.shared(_coefficients)[lag - 1])
