"""The Euclidean length of a sensor's vector, which is the same however the sensor is turned."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, joint_name, require

UNIT_GAIN = 1 << 15


@dataclass(frozen=True, eq=False)
class Magnitude(Op):
    """Appends a signal for each of `vectors`, which lists its axes."""

    kind = "magnitude"
    vectors: tuple[tuple[int, ...], ...]

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        for axes in self.vectors:
            require_axes(axes, given)
        return Port(given.width + len(self.vectors))

    def names(self, given: Sequence[str]) -> Sequence[str]:
        return [*given, *(f"magnitude_{joint_name([given[at] for at in axes])}" for axes in self.vectors)]

    def apply(self, values: Array) -> Array:
        return np.column_stack([values, *(np.linalg.norm(values[:, axes], axis=1) for axes in self.vectors)])


@dataclass(frozen=True, eq=False)
class FixedMagnitude(FixedOp):
    kind = "fixed_magnitude"
    vectors: tuple[tuple[int, ...], ...]
    gains: tuple[tuple[int, ...], ...]
    """Q15: they bring the axes of each vector to one scale."""

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        require(len(self.gains) == len(self.vectors), "each vector has gains")
        for axes, gains in zip(self.vectors, self.gains, strict=True):
            require_axes(axes, given, gains)
        return self.port(given.width + len(self.vectors), SAMPLE_BOUND)


def require_axes(axes: tuple[int, ...], given: Port, gains: tuple[int, ...] | None = None) -> None:
    """The squares of three axes sum within 32 unsigned bits."""
    require(1 <= len(axes) <= 3 and all(0 <= axis < given.width for axis in axes), "it has 1 to 3 axes")
    if gains is not None:
        require(len(gains) == len(axes) and all(0 <= g <= UNIT_GAIN for g in gains), "gains are at most 1")
