"""The three axes of a sensor together."""

from hartool.codegen.tflite.statistics import Signals, average, log_amplitude, lowers
from hartool.codegen.tflite.tensors import Tensor, tf


@lowers
def log_area(x: Signals, y: Signals, z: Signals) -> Tensor:
    return log_amplitude(average(tf.abs(x.values) + tf.abs(y.values) + tf.abs(z.values)))


@lowers
def cosine(x: Signals, y: Signals, z: Signals) -> Tensor:
    return x.mean * tf.math.rsqrt(1 + x.mean * x.mean + y.mean * y.mean + z.mean * z.mean)
