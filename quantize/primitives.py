"""The rounding primitives, each defined once. `firmware/runtime/hartool_math.h` matches them bit for bit.

Arguments and results are int64 arrays, wide enough that NumPy never wraps.
"""

import numpy as np
from numpy.typing import ArrayLike

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, SAMPLE_BOUND

Q15 = 1 << 15

_KNOTS = np.arange(33) / 32
LOG2_TABLE = np.rint(np.log2(1 + _KNOTS) * Q15).astype(np.int64)
EXP2_TABLE = np.rint((2**_KNOTS - 1) * Q15).astype(np.int64)


def wide(values: ArrayLike) -> Array:
    return np.asarray(values, np.int64)


def saturate16(values: Array) -> Array:
    """SSAT #16."""
    return np.clip(values, -SAMPLE_BOUND, SAMPLE_BOUND - 1)


def saturate14(values: Array) -> Array:
    """SSAT #14: the range of an activation."""
    return np.clip(values, -ACTIVATION_BOUND, ACTIVATION_BOUND - 1)


def rounding_shift(values: Array, shift: int) -> Array:
    """Divide by 2 to the `shift`, rounding halves upward."""
    return wide((values + (1 << shift >> 1)) >> shift)


def multiply_high(a: Array, b: ArrayLike) -> Array:
    """SMMULR: the rounded upper half of the product of two 32-bit values."""
    return rounding_shift(a * wide(b), 32)


def bit_length(values: Array) -> Array:
    """64 minus CLZ, for values that are not negative."""
    length = wide(np.frexp(values)[1])
    # Above 53 bits, the conversion to float can round up to the next power of two.
    return wide(length - ((values >> np.maximum(length - 1, 0) == 0) & (length > 0)))


def log2_q15(values: ArrayLike) -> Array:
    """log2 in Q15, within 0.0003, for values of at least 1."""
    values = wide(values)
    exponent = bit_length(values) - 1
    fraction = ((values << (62 - exponent)) >> 47) & (Q15 - 1)
    return wide(exponent * Q15 + _interpolate(LOG2_TABLE, fraction))


def exp2_q15(exponents: Array) -> Array:
    """2 to a Q15 exponent, rounded down, and saturated at 32,767."""
    mantissa = Q15 + _interpolate(EXP2_TABLE, exponents & (Q15 - 1))
    whole = np.clip(exponents >> 15, -1, 15)
    return np.where(whole == 15, Q15 - 1, mantissa >> (15 - whole))


def divide(numerators: Array, log_denominators: Array) -> Array:
    """A quotient within 32,767, from the Q15 logarithm of its denominator. No core needs a divider for it."""
    magnitude = exp2_q15(log2_q15(np.maximum(np.abs(numerators), 1)) - log_denominators)
    return wide(np.sign(numerators) * magnitude)


def _interpolate(table: Array, fraction: Array) -> Array:
    index, rest = fraction >> 10, fraction & 1023
    return wide(table[index] + ((table[index + 1] - table[index]) * rest >> 10))
