"""Level, size and shape in time."""

from hartool.codegen.tflite.statistics import (
    Signals,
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


def _standard(x: Signals) -> Tensor:
    return x.centred * tf.math.rsqrt(x.spread)[:, None]


@lowers
def mean(x: Signals) -> Tensor:
    return x.mean


@lowers
def log_deviation(x: Signals) -> Tensor:
    return log_power(x.variance)


@lowers
def log_maximum(x: Signals) -> Tensor:
    return log_amplitude(tf.reduce_max(tf.nn.relu(x.centred), axis=1))


@lowers
def log_minimum(x: Signals) -> Tensor:
    return log_amplitude(tf.reduce_max(tf.nn.relu(-x.centred), axis=1))


@lowers
def log_step(x: Signals) -> Tensor:
    return log_amplitude(total(steps(x.values)) / x.length)


@lowers
def autocorrelation(x: Signals) -> Tensor:
    return covariance(x, 1) / x.spread


@lowers
def crossing_rate(x: Signals) -> Tensor:
    return crossings(x.centred)


@lowers
def skewness(x: Signals) -> Tensor:
    standard = x.shared(_standard)
    return tf.clip_by_value(average(standard * standard * standard), -MAX_SKEWNESS, MAX_SKEWNESS)


@lowers
def log_kurtosis(x: Signals) -> Tensor:
    squares = x.shared(_standard) * x.shared(_standard)
    return log2(tf.maximum(average(squares * squares), 1))


@lowers
def correlation(x: Signals, y: Signals) -> Tensor:
    return average(_standard(x) * _standard(y))
