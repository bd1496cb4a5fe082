"""Smoothing class scores over consecutive results."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array
from hartool.graph import SCORE_BOUND, FixedOp, Op, Port, State, require


@dataclass(frozen=True, eq=False)
class Smooth(Op):
    """An exponential moving average of each score's distance below the best. It starts at the first result."""

    kind = "smooth"
    weight: float
    """Of the newest result."""
    reach: float
    """Distances count up to this, so that one very sure result cannot outweigh many others."""

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require(0 < self.weight < 0.5 and self.reach > 0, "its weight and reach are in range")
        return given

    def step(self, state: State, values: Array) -> tuple[State, Array]:
        means = np.maximum(values - values.max(axis=1, keepdims=True), -self.reach)
        for index, newest in enumerate(means):
            means[index] = state = newest.copy() if state is None else state + self.weight * (newest - state)
        return state, means


@dataclass(frozen=True, eq=False)
class FixedSmooth(FixedOp):
    kind = "fixed_smooth"
    weight: int
    """Q32"""
    reach: int
    """In counts of the output."""
    shift: int
    """Distances are shifted left by this, so that coarse scores still average finely."""

    def output(self, given: Port) -> Port:
        given.require_vector(SCORE_BOUND)
        require(
            0 < self.weight < 2**31 and 0 < self.reach <= SCORE_BOUND, "its weight and reach are in range"
        )
        require(0 <= self.shift < 31, "its shift is in range")
        return self.port(given.width, SCORE_BOUND)
