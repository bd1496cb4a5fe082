"""Statistics that are the same whichever way an axis points."""

from collections.abc import Sequence

from hartool.codegen.tflite.statistics import SignalTensors, average, lowers
from hartool.codegen.tflite.tensors import Tensor, tf


@lowers
def absolute_mean(x: SignalTensors) -> Tensor:
    return tf.abs(x.mean)


def _coupling(these: Sequence[SignalTensors], those: Sequence[SignalTensors]) -> Tensor:
    first, second = (tf.math.rsqrt(sum(x.spread for x in group)) for group in (these, those))
    shares = [average(x.centred * y.centred) * first * second for x in these for y in those]
    return tf.sqrt(sum(share * share for share in shares))


@lowers
def coupling(*signals: SignalTensors) -> Tensor:
    return _coupling(signals[:1], signals[1:])


@lowers
def signal_coupling(*signals: SignalTensors) -> Tensor:
    return _coupling(signals[:1], signals[1:])


@lowers
def sensor_coupling(*signals: SignalTensors) -> Tensor:
    return _coupling(signals[:3], signals[3:])
