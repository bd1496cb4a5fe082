"""Level, size and shape in time."""

from hartool.codegen.tflite.statistics import (
    SignalTensors,
    average,
    covariance,
    crossings,
    log_amplitude,
    log_power,
    lowers,
    steps,
    total,
)
from hartool.codegen.tflite.tensors import Tensor, log2, tf
from hartool.statistics.moments import MAX_SKEWNESS


def _standard(x: SignalTensors) -> Tensor:
    return x.centred * tf.math.rsqrt(x.spread)[:, None]


@lowers
def mean(x: SignalTensors) -> Tensor:
    return x.mean


@lowers
def log_deviation(x: SignalTensors) -> Tensor:
    return log_power(x.variance)


@lowers
def log_maximum(x: SignalTensors) -> Tensor:
    return log_amplitude(tf.reduce_max(tf.nn.relu(x.centred), axis=1))


@lowers
def log_minimum(x: SignalTensors) -> Tensor:
    return log_amplitude(tf.reduce_max(tf.nn.relu(-x.centred), axis=1))


@lowers
def log_step(x: SignalTensors) -> Tensor:
    return log_amplitude(total(steps(x.values)) / x.length)


@lowers
def autocorrelation(x: SignalTensors) -> Tensor:
    return covariance(x, 1) / x.spread


@lowers
def crossing_rate(x: SignalTensors) -> Tensor:
    return crossings(x.centred)


@lowers
def skewness(x: SignalTensors) -> Tensor:
    standard = x.shared(_standard)
    return tf.clip_by_value(average(standard * standard * standard), -MAX_SKEWNESS, MAX_SKEWNESS)


@lowers
def log_kurtosis(x: SignalTensors) -> Tensor:
    squares = x.shared(_standard) * x.shared(_standard)
    return log2(tf.maximum(average(squares * squares), 1))


@lowers
def correlation(x: SignalTensors, y: SignalTensors) -> Tensor:
    return average(_standard(x) * _standard(y))
