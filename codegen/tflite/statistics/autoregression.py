"""Predicting each sample from the four before it."""

from hartool.codegen.tflite.statistics import SignalTensors, covariance, lowers
from hartool.codegen.tflite.tensors import Tensor
from hartool.statistics.autoregression import NOISE_SHIFT, ORDER, levinson


def _coefficients(x: SignalTensors) -> list[Tensor]:
    return levinson(
        [covariance(x, lag) for lag in range(1, ORDER + 1)], x.spread + x.variance / 2**NOISE_SHIFT
    )


@lowers
def autoregression(x: SignalTensors, lag: int) -> Tensor:
    return x.shared(_coefficients)[lag - 1]
