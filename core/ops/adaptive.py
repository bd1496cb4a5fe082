"""Cancelling motion artefacts: normalised LMS takes from an ECG whatever reference signals predict of it.

Mathews (2017, 6.2.1) names an adaptive filter and does not specify it. The signals must have no mean.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, State, require, require_array

TAPS, SPACING = 3, 4
"""Of each reference. Neighbouring samples of slow motion are too much alike to learn from quickly."""
STEP_BITS = 8
"""Each sample corrects a 256th of its error. More would let the QRS complex disturb the weights."""
WEIGHT_BITS = 24
MAX_REFERENCES = 6
MIN_FLOOR, MAX_FLOOR = 4, 2**31 - 1


@dataclass(frozen=True, eq=False)
class Adaptive(Op):
    """The first signal is the ECG, and the only output. The references follow it, and any others are dropped."""

    kind = "adaptive"
    gains: Floats
    """(references,), their counts per unit, which put them on one scale."""
    floor: float
    """Added to the references' energy on that scale, so that it does not adapt to their noise at rest."""

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require_array(self.gains, np.float64, (self.gains.size,), "gains")
        _check(self.gains.size, self.floor, given)
        return Port(1)

    def step(self, state: State, values: Array) -> tuple[State, Array]:
        kept, weights = state or (None, np.zeros(TAPS * len(self.gains)))
        kept, inputs = tapped(kept, values[:, 1 : 1 + len(self.gains)] * self.gains)
        steps = inputs / ((inputs**2).sum(axis=1, keepdims=True) + self.floor) / 2**STEP_BITS
        cleaned = np.empty((len(values), 1))
        for index, sample in enumerate(values[:, 0].tolist()):
            cleaned[index] = error = sample - weights @ inputs[index]
            weights = weights + error * steps[index]
        return (kept, weights), cleaned


@dataclass(frozen=True, eq=False)
class FixedAdaptive(FixedOp):
    """Weights have WEIGHT_BITS below 1, and saturate at 64. Products are summed in 64 bits."""

    kind = "fixed_adaptive"
    references: int
    floor: int

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        _check(self.references, self.floor, given)
        return self.port(1, SAMPLE_BOUND)


def tapped(kept: Array | None, references: Array) -> tuple[Array, Array]:
    """The samples to keep, and (samples, TAPS x references), oldest first. Before the start, all is 0."""
    memory = (TAPS - 1) * SPACING
    kept = np.zeros((memory, references.shape[1]), references.dtype) if kept is None else kept
    known = np.concatenate([kept, references])
    taps = [known[start : start + len(references)] for start in range(0, memory + 1, SPACING)]
    return known[-memory:].copy(), np.hstack(taps)


def _check(references: int, floor: float, given: Port) -> None:
    require(1 <= references <= min(MAX_REFERENCES, given.width - 1), "its references exist")
    require(MIN_FLOOR <= floor <= MAX_FLOOR, "its floor is in range")
