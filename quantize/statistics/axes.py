import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import Q15, divide, log2_q15, wide
from hartool.quantize.statistics import MEAN_BITS, Q10, Q14, FixedSignal, defines


def floor_gain(floor: int, length: int) -> int:
    """From counts to floors, in Q30. A floor is taken as at least a count."""
    return min((length << 30) // floor, 1 << 30)


def _in_floors(x: FixedSignal, total: Array) -> Array:
    """A mean, with MEAN_BITS of fraction."""
    return wide(x.per_sample(total) * floor_gain(x.floor, x.length) >> 30)


@defines(Q10)
def log_area(x: FixedSignal, y: FixedSignal, z: FixedSignal) -> Array:
    area = sum(_in_floors(axis, np.abs(axis.values).sum(axis=1)) for axis in (x, y, z))
    return wide((log2_q15(area + (1 << MEAN_BITS)) - MEAN_BITS * Q15) >> 5)


@defines(Q14)
def cosine(x: FixedSignal, y: FixedSignal, z: FixedSignal) -> Array:
    means = [_in_floors(axis, axis.sum) for axis in (x, y, z)]
    log_square = log2_q15(sum(mean**2 for mean in means) + (1 << 2 * MEAN_BITS))
    return divide(means[0], (log_square >> 1) - 14 * Q15)
