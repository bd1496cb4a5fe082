"""Float definitions of the statistics that describe a segment.

A definition takes a `Signal` for each signal that it reads, then its integer arguments, and returns one value
a segment. Logarithms are base 2 and relative to the signal's floor, so they are 0 for silence and have no unit.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from hartool.arrays import Array
from hartool.graph import require
from hartool.system.discovery import import_all

T = TypeVar("T")
Definition = TypeVar("Definition", bound=Callable[..., Array])


@dataclass(frozen=True)
class Feature:
    statistic: str
    signals: tuple[int, ...]
    arguments: tuple[int, ...] = ()

    def operands(self, signals: Sequence[T]) -> tuple[T | int, ...]:
        return (*(signals[index] for index in self.signals), *self.arguments)


class Signal:
    """The segments of one signal, (segments, length), with the results that several statistics share."""

    def __init__(self, values: Array, floor: float) -> None:
        self.values = values
        self.floor = floor
        self.length: int = values.shape[1]
        self._shared: dict[Callable[[Signal], Array], Array] = {}

    def shared(self, compute: Callable[["Signal"], Array]) -> Array:
        """`compute(self)`, computed once."""
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        return self._shared[compute]

    @cached_property
    def mean(self) -> Array:
        return np.asarray(self.values.mean(axis=1))

    @cached_property
    def centred(self) -> Array:
        return np.asarray(self.values - self.mean[:, None])

    @cached_property
    def variance(self) -> Array:
        return np.asarray((self.centred**2).mean(axis=1))

    @cached_property
    def spread(self) -> Array:
        """The variance as a divisor: never less than the floor squared."""
        return self.variance + self.floor**2

    def log_amplitude(self, amplitude: Array) -> Array:
        return np.asarray(np.log2(1 + amplitude / self.floor))

    def log_power(self, power: Array) -> Array:
        """On the same scale as `log_amplitude`."""
        return np.asarray(0.5 * np.log2(1 + power / self.floor**2))


@dataclass(frozen=True)
class Statistic:
    define: Callable[..., Array]
    signals: int
    in_units: bool
    """Whether it has its signal's unit. If not, it has none."""
    accepts: Callable[[int, tuple[int, ...]], bool]
    """Whether these arguments are valid for segments of this length."""


_STATISTICS: dict[str, Statistic] = {}


def defines(
    *,
    signals: int = 1,
    in_units: bool = False,
    accepts: Callable[[int, tuple[int, ...]], bool] = lambda length, arguments: not arguments,
) -> Callable[[Definition], Definition]:
    """Register a function as the statistic of its name."""

    def register(define: Definition) -> Definition:
        _STATISTICS[define.__name__] = Statistic(define, signals, in_units, accepts)
        return define

    return register


def statistics() -> dict[str, Statistic]:
    import_all(__name__)
    return _STATISTICS


def statistic(name: str) -> Statistic:
    require(name in statistics(), f"{name!r} is a statistic")
    return _STATISTICS[name]
