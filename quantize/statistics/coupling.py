from collections.abc import Sequence

import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import Q15, divide, exp2_q15, log2_q15, saturate16, wide
from hartool.quantize.statistics import Q14, FixedSignal, defines

_MOST = 20000
"""No share is over 1 but for rounding. With this cap, nine squares provably fit 32 unsigned bits."""


@defines(1.0)
def absolute_mean(x: FixedSignal) -> Array:
    return saturate16(np.abs(x.mean))


def _log_total(group: Sequence[FixedSignal]) -> Array:
    """Q15, of the sum of their spreads, each in its own floor."""
    levels = np.array([x.log_spread - log2_q15(x.floor**2) for x in group])
    if len(group) == 1:
        return wide(levels[0])
    top = levels.max(axis=0)
    return wide(top + log2_q15(exp2_q15(14 * Q15 + levels - top).sum(axis=0)) - 14 * Q15)


def _coupling(these: Sequence[FixedSignal], those: Sequence[FixedSignal]) -> Array:
    totals = _log_total(these) + _log_total(those)
    shares = [
        divide(x.covariance(y), ((totals + log2_q15(x.floor**2) + log2_q15(y.floor**2)) >> 1) - 14 * Q15)
        for x in these
        for y in those
    ]
    return exp2_q15(log2_q15((np.minimum(np.abs(shares), _MOST) ** 2).sum(axis=0) | 1) >> 1)


@defines(Q14)
def coupling(*signals: FixedSignal) -> Array:
    return _coupling(signals[:1], signals[1:])


@defines(Q14)
def signal_coupling(*signals: FixedSignal) -> Array:
    return _coupling(signals[:1], signals[1:])


@defines(Q14)
def sensor_coupling(*signals: FixedSignal) -> Array:
    return _coupling(signals[:3], signals[3:])
