"""The integer FFT. Every step is one packed instruction of the DSP extension, or two for a complex product.

A complex array has its real and imaginary part on the first axis. Magnitudes start below 11,587 and never grow,
so the sum of two always fits int16.
"""

import numpy as np

from hartool.arrays import Array
from hartool.quantize.primitives import rounding_shift, wide


def twiddles(size: int, powers: Array) -> Array:
    """exp(-2 pi i powers / size) in Q15."""
    angles = -2 * np.pi * powers / size
    return wide(np.rint(32767 * np.stack([np.cos(angles), np.sin(angles)])))


def bit_reversal(points: int) -> Array:
    """Where `complex_fft` leaves each bin."""
    bits = points.bit_length() - 1
    return wide([int(f"{index:0{bits}b}"[::-1], 2) for index in range(points)])


def complex_fft(z: Array) -> Array:
    """The DFT of (2, segments, points), divided by `points`, in bit-reversed order.

    It decimates in frequency, in passes of radix 4 and, if a factor is left, one of radix 2.
    """
    _, segments, points = z.shape
    span = points
    while span >= 4:
        a, b, c, d = np.moveaxis(z.reshape(2, segments, points // span, 4, span // 4), 3, 0)
        even, odd, difference = (a + c) >> 1, (b + d) >> 1, (a - c) >> 1
        turned = _times_minus_i((b - d) >> 1)
        others = [(even - odd, 2), (difference + turned, 1), (difference - turned, 3)]
        if span == 4:
            rest = [value >> 1 for value, _ in others]
        else:
            rest = [_half_product(value, twiddles(span, k * np.arange(span // 4))) for value, k in others]
        z = np.stack([(even + odd) >> 1, *rest], axis=3)
        span //= 4
    if span == 2:
        a, b = np.moveaxis(z.reshape(2, segments, points // 2, 2), 3, 0)
        z = np.stack([(a + b) >> 1, (a - b) >> 1], axis=3)
    return z.reshape(2, segments, points)


def real_power(x: Array) -> Array:
    """|DFT|² of real (segments, size) within 8,193, for bins 0 to size / 2, over (size / 2)²."""
    size = x.shape[1]
    points = size // 2
    z = complex_fft(np.stack([x[:, 0::2], x[:, 1::2]]))[:, :, bit_reversal(points)]
    bins = np.arange(points // 2 + 1)
    here, mirror = z[:, :, bins], z[:, :, -bins % points] * wide([1, -1])[:, None, None]
    even = (here + mirror) >> 1
    odd = _half_product(here - mirror, twiddles(size, bins + size // 4))
    power = np.empty((len(x), points + 1), np.int64)
    power[:, bins] = ((even + odd) ** 2).sum(axis=0)
    power[:, points - bins] = ((even - odd) ** 2).sum(axis=0)
    return power


def _times_minus_i(z: Array) -> Array:
    return np.stack([z[1], -z[0]])


def _half_product(z: Array, w: Array) -> Array:
    """z w / 2 for a Q15 `w`: SMLSD and SMLADX, each keeping its rounded upper half."""
    return rounding_shift(np.stack([z[0] * w[0] - z[1] * w[1], z[0] * w[1] + z[1] * w[0]]), 16)
