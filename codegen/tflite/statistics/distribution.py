"""How a segment's values are distributed."""

from hartool.codegen.tflite.statistics import SignalTensors, average, log_amplitude, log_power, lowers
from hartool.codegen.tflite.tensors import Tensor, as_float, highest, take, tf
from hartool.statistics.distribution import BINS, quartile_ranks


def _quartiles(x: SignalTensors) -> Tensor:
    from_the_top = [x.length - 1 - rank for rank in quartile_ranks(x.length)]
    return take(tf.math.top_k(x.values, from_the_top[0] + 1).values, from_the_top)


@lowers
def median(x: SignalTensors) -> Tensor:
    return x.shared(_quartiles)[:, 1]


@lowers
def log_interquartile(x: SignalTensors) -> Tensor:
    return log_amplitude(x.shared(_quartiles)[:, 2] - x.shared(_quartiles)[:, 0])


@lowers
def log_rms(x: SignalTensors) -> Tensor:
    return log_power(average(x.values * x.values))


def _bins(x: SignalTensors) -> Tensor:
    heights = x.values + highest(-x.values)
    # Where a signal spans millions of floors, float32 loses the one that keeps its maximum in the last bin.
    return tf.minimum(tf.floor(BINS * heights / (highest(heights) + 1)), BINS - 1)


@lowers
def bin_share(x: SignalTensors, index: int) -> Tensor:
    return average(as_float(tf.equal(x.shared(_bins), index)))
