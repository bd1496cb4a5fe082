import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import bit_length, wide
from hartool.quantize.statistics import FixedSignal, defines
from hartool.statistics.autoregression import NOISE_SHIFT, ORDER

_BITS = 20
"""Of a coefficient's fraction. Reflections are within 1, so the coefficients' magnitudes sum to under 15."""
_ERROR_BITS = 26


def lag_floor(floor: int, length: int) -> int:
    """The floor squared, times the length."""
    return max(1, floor**2 // length)


def _coefficients(x: FixedSignal) -> Array:
    centred = x.values - x.mean[:, None]
    power = (centred**2).sum(axis=1)
    error = power + (power >> NOISE_SHIFT) + lag_floor(x.floor, x.length)
    excess = bit_length(error) - _ERROR_BITS
    sums = [error, *((centred[:, lag:] * centred[:, :-lag]).sum(axis=1) for lag in range(1, ORDER + 1))]
    error, *lagged = (total << np.maximum(-excess, 0) >> np.maximum(excess, 0) for total in sums)
    found: list[Array] = []
    for order in range(ORDER):
        rest = lagged[order] - (sum(a * lagged[order - 1 - i] for i, a in enumerate(found)) >> _BITS)
        reflection = np.sign(rest) * ((np.minimum(np.abs(rest), error - 1) << _BITS) // error)
        found = [
            *(a - (reflection * b >> _BITS) for a, b in zip(found, found[::-1], strict=True)),
            reflection,
        ]
        error = error - (error * (reflection**2 >> _BITS) >> _BITS)
    return wide(found) >> (_BITS - 12)


@defines(2.0**-12)
def autoregression(x: FixedSignal, lag: int) -> Array:
    return wide(x.shared(_coefficients)[lag - 1])
