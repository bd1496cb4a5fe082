from collections.abc import Callable
from functools import cache

import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import Q15, exp2_q15, log2_q15, multiply_high, saturate16, wide
from hartool.quantize.statistics import Q10, Q14, FixedSignal, defines
from hartool.statistics.cadence import LEAST_WEIGHT


def cadence_constants(length: int, step: int) -> tuple[int, int, int]:
    """The shifts that keep a sum of `step` samples within 8,193 and one of products within 31 bits, and a Q15 log.

    That is of the correlation, in Q14, of one count of such a product at an exponent of 0 and a spread of 1.
    """
    count = length // step
    step_shift, sum_shift = (step - 1).bit_length(), max((count - 1).bit_length() - 4, 0)
    unit = 2.0 ** (2 * (step_shift - 13) + sum_shift + 14) * length**2 / (step**2 * count)
    return step_shift, sum_shift, round(float(np.log2(unit)) * Q15)


@cache
def _correlations(step: int, last: int) -> Callable[[FixedSignal], Array]:
    def of(x: FixedSignal) -> Array:
        count, (step_shift, sum_shift, log_unit) = x.length // step, cadence_constants(x.length, step)
        slow = x.normalised[:, : count * step].reshape(len(x.values), count, step).sum(axis=2) >> step_shift
        sums = np.column_stack([(slow[:, lag:] * slow[:, :-lag]).sum(axis=1) for lag in range(1, last + 1)])
        log_gain = (log_unit + 2 * x.exponent * Q15 - x.log_spread)[:, None]
        mantissa = exp2_q15(14 * Q15 + (log_gain & (Q15 - 1))) << 16
        return saturate16(multiply_high(sums >> sum_shift, mantissa) >> np.clip(-2 - (log_gain >> 15), 0, 31))

    return of


@defines(Q14)
def cadence_at(x: FixedSignal, step: int, last: int, lag: int) -> Array:
    return x.shared(_correlations(step, last))[:, lag - 1]


@defines(Q14)
def cadence_trough(x: FixedSignal, step: int, last: int, first: int) -> Array:
    return wide(x.shared(_correlations(step, last))[:, first - 1 :].min(axis=1))


@defines(Q14)
def cadence_peak(x: FixedSignal, step: int, last: int, first: int) -> Array:
    return wide(x.shared(_correlations(step, last))[:, first - 1 :].max(axis=1))


@defines(Q10)
def cadence_period(x: FixedSignal, step: int, last: int, first: int) -> Array:
    squares = np.clip(x.shared(_correlations(step, last))[:, first - 1 :], 0, 1 << 14) ** 2 >> 14
    weights = (squares**2 >> 12) + round(LEAST_WEIGHT * 2**16)
    return wide((log2_q15(weights @ np.arange(first, last + 1)) - log2_q15(weights.sum(axis=1))) >> 5)
