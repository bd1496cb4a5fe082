"""The three axes of a sensor together."""

from hartool.codegen.tflite.statistics import SignalTensors, average, log_amplitude, lowers
from hartool.codegen.tflite.tensors import Tensor, tf


@lowers
def log_area(x: SignalTensors, y: SignalTensors, z: SignalTensors) -> Tensor:
    return log_amplitude(average(tf.abs(x.values) + tf.abs(y.values) + tf.abs(z.values)))


@lowers
def cosine(x: SignalTensors, y: SignalTensors, z: SignalTensors) -> Tensor:
    return x.mean * tf.math.rsqrt(1 + x.mean * x.mean + y.mean * y.mean + z.mean * z.mean)
