"""The derivative of a signal, as the difference between neighbours. Of acceleration, it is the jerk."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, State, require


@dataclass(frozen=True, eq=False)
class Jerk(Op):
    """Appends the derivative of each of `signals`, in its unit a sample. The first is 0."""

    kind = "jerk"
    signals: tuple[int, ...]

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        return Port(_width(self.signals, given))

    def names(self, given: Sequence[str]) -> Sequence[str]:
        return [*given, *(f"jerk_{given[at]}" for at in self.signals)]

    def step(self, state: State, values: Array) -> tuple[State, Array]:
        return with_differences(self.signals, state, values)


@dataclass(frozen=True, eq=False)
class FixedJerk(FixedOp):
    kind = "fixed_jerk"
    signals: tuple[int, ...]

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        return self.port(_width(self.signals, given), SAMPLE_BOUND)


def with_differences(signals: tuple[int, ...], state: State, values: Array) -> tuple[State, Array]:
    chosen = values[:, signals]
    if not len(values):
        return state, np.hstack([values, chosen])
    differences = np.diff(chosen, axis=0, prepend=chosen[:1] if state is None else state)
    return chosen[-1:].copy(), np.hstack([values, differences])


def _width(signals: tuple[int, ...], given: Port) -> int:
    require(signals and all(0 <= signal < given.width for signal in signals), "its signals exist")
    return given.width + len(signals)
