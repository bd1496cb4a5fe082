"""How a signal changes through its segment."""

from hartool.codegen.tflite.statistics import SignalTensors, average, crossings, lowers
from hartool.codegen.tflite.statistics.moments import log_deviation, log_step
from hartool.codegen.tflite.tensors import Tensor
from hartool.statistics.temporal import eighth, quarter


@lowers
def quarter_mean(x: SignalTensors, index: int) -> Tensor:
    return average(x.values[:, quarter(x.length, index)])


@lowers
def gradient(x: SignalTensors) -> Tensor:
    return quarter_mean(x, 3) - quarter_mean(x, 0)


@lowers
def rise(x: SignalTensors) -> Tensor:
    return x.values[:, -1] - x.values[:, 0]


@lowers
def zero_crossing_rate(x: SignalTensors) -> Tensor:
    return crossings(x.values)


def _part(x: SignalTensors, index: int) -> SignalTensors:
    return SignalTensors(x.values[:, eighth(x.length, index)])


@lowers
def eighth_mean(x: SignalTensors, index: int) -> Tensor:
    return _part(x, index).mean


@lowers
def eighth_log_deviation(x: SignalTensors, index: int) -> Tensor:
    return log_deviation(_part(x, index))


@lowers
def eighth_log_step(x: SignalTensors, index: int) -> Tensor:
    return log_step(_part(x, index))
