"""Energy by frequency."""

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines


def fft_size(length: int) -> int:
    """Segments are padded with zeros to a power of two."""
    return max(8, 1 << (length - 1).bit_length())


def power_spectrum(x: Signal) -> Array:
    """(segments, size / 2 + 1): the part of the variance in each bin, with the last bin counted twice."""
    size = fft_size(x.length)
    return np.asarray(2 * np.abs(np.fft.rfft(x.centred, size)) ** 2 / (size * x.length))


def _is_band(length: int, bins: tuple[int, ...]) -> bool:
    return len(bins) == 2 and 1 <= bins[0] <= bins[1] <= fft_size(length) // 2


@defines(accepts=_is_band)
def log_band(x: Signal, first: int, last: int) -> Array:
    """Of the power in the FFT's bins `first` to `last`, inclusive."""
    return x.log_power(x.shared(power_spectrum)[:, first : last + 1].sum(axis=1))


@defines(accepts=lambda length, level: len(level) == 1 and 1 <= level[0] < length.bit_length())
def log_octave(x: Signal, level: int) -> Array:
    """Of the power in a Haar wavelet's details. Level 1 is the top octave; each next one is an octave lower."""
    block = 1 << level
    blocks = x.length // block
    halves = x.centred[:, : blocks * block].reshape(len(x.values), blocks, 2, block // 2).sum(axis=3)
    return x.log_power(((halves[..., 0] - halves[..., 1]) ** 2).sum(axis=1) / (block * x.length))
