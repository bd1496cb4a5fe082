"""A median filter of three samples. It needs no arithmetic, so it is the same in the float and the integer graph."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array
from hartool.graph import Op, Port, State, require


@dataclass(frozen=True, eq=False)
class Despike(Op):
    """Replaces every signal by the median of its last three samples. The first sample stands for those before it."""

    kind = "despike"

    def output(self, given: Port) -> Port:
        require(given.length is None, "the input is signals")
        return given

    def step(self, state: State, values: Array) -> tuple[State, Array]:
        if not len(values):
            return state, values
        joined = np.concatenate([values[[0, 0]] if state is None else state, values])
        a, b, c = joined[:-2], joined[1:-1], joined[2:]
        return joined[-2:].copy(), np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
