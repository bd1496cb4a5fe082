"""Energy by frequency."""

import numpy as np

from hartool.arrays import Floats
from hartool.codegen.tflite.statistics import SignalTensors, log_power, lowers, total
from hartool.codegen.tflite.tensors import Tensor, constant, product, take, tf
from hartool.statistics.spectrum import fft_size


def power_spectrum(x: SignalTensors) -> Tensor:
    """(signals, size / 2), from bin 1 on.

    Not every runtime has RFFT2D, and the DFT's matrix grows with the square of its size. So this is one step of
    Cooley and Tukey's split: short DFTs down the columns of a grid, twiddle factors, and short DFTs along its rows.
    """
    size = fft_size(x.length)
    rows = 1 << size.bit_length() // 2
    columns = size // rows
    grid = tf.reshape(tf.pad(x.centred, [[0, 0], [0, size - x.length]]), (-1, rows, columns))
    down = tf.reshape(tf.transpose(grid, (0, 2, 1)), (-1, rows))
    cos, sin = _waves(rows, rows, rows)
    real, imaginary = (tf.reshape(product(down, part), (-1, columns, rows)) for part in (cos, sin))
    cos, sin = map(constant, _waves(columns, rows, size))
    turned = tf.concat([real * cos - imaginary * sin, real * sin + imaginary * cos], axis=1)
    along = tf.reshape(tf.transpose(turned, (0, 2, 1)), (-1, 2 * columns))
    wanted = columns // 2 + 1
    cos, sin = (part * np.sqrt(2 / (size * x.length)) for part in _waves(columns, wanted, columns))
    real, imaginary = product(along, np.vstack([cos, -sin])), product(along, np.vstack([sin, cos]))
    power = tf.reshape(real * real + imaginary * imaginary, (-1, rows * wanted))
    bins = np.arange(1, size // 2 + 1)
    return take(power, bins % rows * wanted + bins // rows)


def _waves(times: int, frequencies: int, period: int) -> tuple[Floats, Floats]:
    angles = -2 * np.pi / period * np.outer(np.arange(times), np.arange(frequencies))
    return np.cos(angles), np.sin(angles)


@lowers
def log_band(x: SignalTensors, first: int, last: int) -> Tensor:
    return log_power(total(x.shared(power_spectrum)[:, first - 1 : last]))


@lowers
def log_octave(x: SignalTensors, level: int) -> Tensor:
    block = 1 << level
    blocks = x.length // block
    haar = np.repeat([[1.0], [-1.0]], block // 2, axis=0)
    details = tf.reshape(product(tf.reshape(x.centred[:, : blocks * block], (-1, block)), haar), (-1, blocks))
    return log_power(total(details * details) / (block * x.length))
