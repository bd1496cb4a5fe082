"""How a signal repeats."""

from collections.abc import Callable
from functools import cache

import numpy as np

from hartool.codegen.tflite.statistics import SignalTensors, lowers, total
from hartool.codegen.tflite.tensors import Tensor, constant, log2, take, tf
from hartool.statistics.cadence import LEAST_WEIGHT


@cache
def _correlations(step: int, last: int) -> Callable[[SignalTensors], Tensor]:
    def of(x: SignalTensors) -> Tensor:
        count = x.length // step
        slow = tf.reduce_mean(tf.reshape(x.centred[:, : count * step], (-1, count, step)), axis=2)
        later = np.add.outer(np.arange(1, last + 1), np.arange(count)).ravel()
        shifted = tf.reshape(take(tf.pad(slow, [(0, 0), (0, last)]), later), (-1, last, count))
        return tf.reduce_mean(shifted * slow[:, None], axis=2) / x.spread[:, None]

    return of


@lowers
def cadence_at(x: SignalTensors, step: int, last: int, lag: int) -> Tensor:
    return x.shared(_correlations(step, last))[:, lag - 1]


@lowers
def cadence_trough(x: SignalTensors, step: int, last: int, first: int) -> Tensor:
    return -tf.reduce_max(-x.shared(_correlations(step, last))[:, first - 1 :], axis=1)


@lowers
def cadence_peak(x: SignalTensors, step: int, last: int, first: int) -> Tensor:
    return tf.reduce_max(x.shared(_correlations(step, last))[:, first - 1 :], axis=1)


@lowers
def cadence_period(x: SignalTensors, step: int, last: int, first: int) -> Tensor:
    clipped = tf.clip_by_value(x.shared(_correlations(step, last))[:, first - 1 :], 0, 1)
    weights = (clipped * clipped) * (clipped * clipped) + LEAST_WEIGHT
    return log2(total(weights * constant(np.arange(first, last + 1))) / total(weights))
