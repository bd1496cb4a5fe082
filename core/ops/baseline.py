"""Taking the baseline from an ECG with two running medians (de Chazal et al. 2004; Mathews 2017, 6.2.1).

The short median removes the QRS complex and the P wave, and the long one the T wave. What is left is the baseline.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, State, require

_LONGEST = 255


@dataclass(frozen=True, eq=False)
class BaselineRemoval(Op):
    """The first input has always been there."""

    kind = "baseline"
    short: int
    long: int

    @classmethod
    def design(cls, rate_hz: float) -> "BaselineRemoval":
        return cls(round(0.1 * rate_hz) * 2 + 1, round(0.3 * rate_hz) * 2 + 1)

    @property
    def delay(self) -> int:
        return self.short // 2 + self.long // 2

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        _check(self.short, self.long, given)
        return given

    def step(self, state: State, values: Array) -> tuple[State, Array]:
        return less_baseline(self.short, self.long, state, values)


@dataclass(frozen=True, eq=False)
class FixedBaselineRemoval(FixedOp):
    kind = "fixed_baseline"
    short: int
    long: int

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        _check(self.short, self.long, given)
        return self.port(1, SAMPLE_BOUND)


def less_baseline(short: int, long: int, state: State, values: Array) -> tuple[State, Array]:
    from scipy.ndimage import median_filter

    if not len(values):
        return state, values
    delay = short // 2 + long // 2
    known = np.concatenate([values[0].repeat(2 * delay) if state is None else state, values[:, 0]])
    baseline = median_filter(median_filter(known, short), long)
    return known[len(values) :].copy(), (known - baseline)[delay:-delay, None]


def _check(short: int, long: int, given: Port) -> None:
    require(given.width == 1, "it takes one signal")
    require(
        short % 2 and long % 2 and 3 <= short <= long <= _LONGEST, f"its lengths are odd, up to {_LONGEST}"
    )
