"""The TFLite rule of each statistic, under the statistic's name.

A rule is its float definition, with two differences. A row is a signal of the one segment, so a rule returns one
value a signal. And values are measured in their floor, which is therefore 1, and keeps fourth powers in float32.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from hartool.codegen.tflite.rules import no_rule
from hartool.codegen.tflite.tensors import Tensor, as_float, log2, tf
from hartool.system.discovery import import_all

Rule = TypeVar("Rule", bound=Callable[..., Tensor])
_RULES: dict[str, Callable[..., Tensor]] = {}


class SignalTensors:
    """(signals, length), with the results that several rules share."""

    def __init__(self, values: Tensor) -> None:
        self.values = values
        self.length: int = values.shape[1]
        self._shared: dict[object, Tensor] = {}

    def shared(self, compute: Callable[["SignalTensors"], Tensor]) -> Tensor:
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        return self._shared[compute]

    @cached_property
    def mean(self) -> Tensor:
        return average(self.values)

    @cached_property
    def centred(self) -> Tensor:
        return self.values - self.mean[:, None]

    @cached_property
    def variance(self) -> Tensor:
        return average(self.centred * self.centred)

    @cached_property
    def spread(self) -> Tensor:
        return self.variance + 1


def average(values: Tensor) -> Tensor:
    return tf.reduce_mean(values, axis=1)


def total(values: Tensor) -> Tensor:
    return tf.reduce_sum(values, axis=1)


def log_amplitude(amplitude: Tensor) -> Tensor:
    return log2(1 + amplitude)


def log_power(power: Tensor) -> Tensor:
    return 0.5 * log2(1 + power)


def steps(values: Tensor) -> Tensor:
    """The absolute differences between neighbours."""
    return tf.abs(values[:, 1:] - values[:, :-1])


def crossings(values: Tensor) -> Tensor:
    """The share of steps that cross a level one floor above zero."""
    return average(steps(as_float(values > 1)))


def covariance(x: SignalTensors, lag: int) -> Tensor:
    return total(x.centred[:, lag:] * x.centred[:, :-lag]) / x.length


def lowers(rule: Rule) -> Rule:
    _RULES[rule.__name__] = rule
    return rule


def rule_of(name: str) -> Callable[..., Tensor]:
    import_all(__name__)
    if name not in _RULES:
        raise no_rule(f"statistic {name}")
    return _RULES[name]
