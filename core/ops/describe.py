"""Describing a segment by statistics of its signals. `hartool.statistics` defines each statistic."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, joint_name, require, require_array
from hartool.statistics import Feature, Signal, statistic

MAX_FLOOR = 4096
"""In counts."""


@dataclass(frozen=True, eq=False)
class Describe(Op):
    kind = "describe"
    features: tuple[Feature, ...]
    floors: Floats
    """(signals,), in their units. Motion below its floor counts as none, so logs and ratios stay steady."""

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        _check(self.features, given)
        require_array(self.floors, np.float64, (given.width,), "floors")
        require((self.floors > 0).all(), "floors are positive")
        return Port(len(self.features))

    def names(self, given: Sequence[str]) -> Sequence[str]:
        return [
            "_".join(
                [joint_name([given[at] for at in each.signals]), each.statistic, *map(str, each.arguments)]
            )
            for each in self.features
        ]

    def apply(self, values: Array) -> Array:
        signals = [Signal(values[:, index], floor) for index, floor in enumerate(self.floors)]
        return np.column_stack([statistic(f.statistic).define(*f.operands(signals)) for f in self.features])


@dataclass(frozen=True, eq=False)
class FixedDescribe(FixedOp):
    kind = "fixed_describe"
    features: tuple[Feature, ...]
    floors: Ints
    """(signals,), each floor in counts times the segment's length."""

    def output(self, given: Port) -> Port:
        given.require_bound(SAMPLE_BOUND)
        length = _check(self.features, given)
        require_array(self.floors, np.int32, (given.width,), "floors")
        require(((self.floors >= 1) & (self.floors <= MAX_FLOOR * length)).all(), "floors are in range")
        return self.port(len(self.features), SAMPLE_BOUND)


def _check(features: tuple[Feature, ...], given: Port) -> int:
    length = given.length or 0
    require(length and features, "it takes segments and has features")
    for feature in features:
        definition = statistic(feature.statistic)
        require(len(feature.signals) == definition.signals, f"{feature.statistic} has the right signals")
        require(all(0 <= signal < given.width for signal in feature.signals), "its signals exist")
        require(definition.accepts(length, feature.arguments), f"{feature.statistic} has valid arguments")
    return length
