import numpy as np

from hartool.arrays import Array
from hartool.quantize.fft import real_power
from hartool.quantize.statistics import Q10, FixedSignal, defines
from hartool.statistics.spectrum import fft_size


def power_spectrum(x: FixedSignal) -> Array:
    """Of the normalised signal."""
    return real_power(np.pad(x.normalised, [(0, 0), (0, fft_size(x.length) - x.length)]))


def band_floor(floor: int, length: int) -> int:
    """The floor squared, in the unit of the power spectrum at an exponent of 0."""
    return max(1, (floor**2 << 27) // (fft_size(length) * length))


@defines(Q10)
def log_band(x: FixedSignal, first: int, last: int) -> Array:
    power = x.shared(power_spectrum)[:, first : last + 1].sum(axis=1)
    return x.log_power(power << 2 * x.exponent, band_floor(x.floor, x.length))


@defines(Q10)
def log_octave(x: FixedSignal, level: int) -> Array:
    block = 1 << level
    blocks = x.length // block
    halves = x.values[:, : blocks * block].reshape(len(x.values), blocks, 2, block // 2).sum(axis=3)
    return x.log_power((((halves[..., 0] - halves[..., 1]) ** 2).sum(axis=1) >> level) * x.length)
