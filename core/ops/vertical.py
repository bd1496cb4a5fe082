"""A sensor's motion along gravity and across it, both of which are the same however the sensor is turned.

Gravity is divided by its usual size and not by its present one, which would take a root for each sample.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, joint_name, require
from hartool.ops.magnitude import require_axes


@dataclass(frozen=True)
class Projection:
    axes: tuple[int, ...]
    gravity: tuple[int, ...]
    """Three signals each."""
    across: bool = False
    """If so, it is the length of their cross product, and else their dot product."""


@dataclass(frozen=True, eq=False)
class Vertical(Op):
    """Appends a signal for each of `projections`."""

    kind = "vertical"
    projections: tuple[Projection, ...]
    sizes: tuple[float, ...]
    """Of each one's gravity."""

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require(len(self.sizes) == len(self.projections), "each gravity has a size")
        require(all(1e-100 < size < 1e100 for size in self.sizes), "sizes are positive")
        return Port(_width(self.projections, given))

    def names(self, given: Sequence[str]) -> Sequence[str]:
        sensors = [joint_name([given[at] for at in each.axes]) for each in self.projections]
        ways = ["horizontal" if each.across else "vertical" for each in self.projections]
        return [*given, *(f"{way}_{sensor}" for way, sensor in zip(ways, sensors, strict=True))]

    def apply(self, values: Array) -> Array:
        columns = [values]
        for each, size in zip(self.projections, self.sizes, strict=True):
            x, down = values[:, each.axes], values[:, each.gravity] / size
            columns.append(
                np.linalg.norm(np.cross(x, down), axis=1) if each.across else (x * down).sum(axis=1)
            )
        return np.column_stack(columns)


@dataclass(frozen=True, eq=False)
class FixedVertical(FixedOp):
    """Gravity is halved first, so that three products sum within 32 bits."""

    kind = "fixed_vertical"
    projections: tuple[Projection, ...]
    gains: tuple[tuple[int, ...], ...]
    """Q15, six for each: they bring its axes to one scale, and then those of its gravity."""
    shifts: tuple[int, ...]

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        width = _width(self.projections, given)
        require(len(self.gains) == len(self.shifts) == len(self.projections), "each has gains and a shift")
        require(all(1 <= shift <= 15 for shift in self.shifts), "shifts are 1 to 15")
        for each, gains in zip(self.projections, self.gains, strict=True):
            require_axes(each.axes, given, gains[:3])
            require_axes(each.gravity, given, gains[3:])
        return self.port(width, SAMPLE_BOUND)


def _width(projections: tuple[Projection, ...], given: Port) -> int:
    for axes in (axes for each in projections for axes in (each.axes, each.gravity)):
        require(len(axes) == 3, "vectors have three axes")
        require_axes(axes, given)
    return given.width + len(projections)
