"""Setting the standardised features aside, for the stages after the classifier. The chain passes through unchanged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array
from hartool.graph import FixedOp, Port, Segments, SideStage, State, require
from hartool.limits import MAX_COMPARED_FEATURES
from hartool.ops.standardize import FixedStandardize, Standardize

NEWEST, REPORTED = "_newest_features", "_reported_features"
REACH = 8.0
"""Features are clipped at so many deviations, which makes them Q10 in an activation."""
MAX_DELAY = 8


@dataclass(frozen=True, eq=False)
class _Setting(SideStage):
    delay: int
    """A result that is given now speaks of the segment so many before the newest."""

    def set_aside(self, state: State, segments: Segments, features: Array) -> tuple[State, Segments]:
        state, reported = delayed(state, features, self.delay)
        return state, replace(segments, outputs={**segments.outputs, NEWEST: features, REPORTED: reported})

    def check(self, given: Port) -> None:
        require(0 <= self.delay <= MAX_DELAY, f"its delay is at most {MAX_DELAY}")
        require(given.width <= MAX_COMPARED_FEATURES, f"it has at most {MAX_COMPARED_FEATURES} features")

    def names(self, given: Sequence[str]) -> Sequence[str]:
        return given

    def apply(self, values: Array) -> Array:
        return values


@dataclass(frozen=True, eq=False)
class Snapshot(_Setting):
    kind = "snapshot"
    scaling: Standardize

    def output(self, given: Port) -> Port:
        self.check(given)
        return self.scaling.output(given)

    def leaves(self) -> Mapping[str, int]:
        return dict.fromkeys((NEWEST, REPORTED), len(self.scaling.mean))

    def features(self, values: Array) -> Array:
        return np.asarray(np.clip(self.scaling.apply(values), -REACH, REACH))

    def respond(self, state: State, results: Segments) -> tuple[State, Segments]:
        return self.set_aside(state, results, self.features(results.values))


@dataclass(frozen=True, eq=False)
class FixedSnapshot(FixedOp, _Setting):
    kind = "fixed_snapshot"
    scaling: FixedStandardize

    def output(self, given: Port) -> Port:
        self.check(given)
        self.scaling.output(given)
        return self.port(given.width, given.bound or 0)

    def leaves(self) -> Mapping[str, int]:
        return dict.fromkeys((NEWEST, REPORTED), len(self.scaling.offset))


def delayed(state: State, rows: Array, delay: int) -> tuple[State, Array]:
    """`rows`, each `delay` places later. Zeros come before the first."""
    if not delay:
        return None, rows
    joined = np.concatenate([np.zeros((delay, rows.shape[1]), rows.dtype) if state is None else state, rows])
    return joined[-delay:].copy(), joined[:-delay]
