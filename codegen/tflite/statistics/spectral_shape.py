"""The power spectrum as a distribution over frequency."""

import numpy as np

from hartool.codegen.tflite.statistics import SignalTensors, lowers, total
from hartool.codegen.tflite.statistics.spectrum import power_spectrum
from hartool.codegen.tflite.tensors import Tensor, constant, log2, tf
from hartool.statistics.moments import MAX_SKEWNESS
from hartool.statistics.spectral_shape import LEAST_WIDTH

_TINY = 1e-20


def _shares(x: SignalTensors) -> Tensor:
    power = x.shared(power_spectrum)
    return power / (total(power)[:, None] + _TINY)


def _frequencies(x: SignalTensors) -> Tensor:
    return constant(np.linspace(0, 1, x.shared(_shares).shape[1] + 1)[1:])


def _centroid(x: SignalTensors) -> Tensor:
    return total(x.shared(_shares) * _frequencies(x))


def _faded(x: SignalTensors, values: Tensor) -> Tensor:
    return values * x.variance / x.spread


@lowers
def spectral_entropy(x: SignalTensors) -> Tensor:
    return _faded(x, -total(x.shared(_shares) * log2(x.shared(_shares) + _TINY)))


@lowers
def spectral_centroid(x: SignalTensors) -> Tensor:
    return _faded(x, x.shared(_centroid))


@lowers
def spectral_skewness(x: SignalTensors) -> Tensor:
    offsets = _frequencies(x) - x.shared(_centroid)[:, None]
    second = x.shared(_shares) * offsets * offsets
    width = total(second) + LEAST_WIDTH**2
    skewness = total(second * offsets) / (width * tf.sqrt(width))
    return _faded(x, tf.clip_by_value(skewness, -MAX_SKEWNESS, MAX_SKEWNESS))
