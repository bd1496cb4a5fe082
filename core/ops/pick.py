"""Keeping some features. It needs no arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass

from hartool.arrays import Array
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, require


@dataclass(frozen=True, eq=False)
class Pick(Op):
    kind = "pick"
    indices: tuple[int, ...]

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        return Port(_width(self.indices, given))

    def names(self, given: Sequence[str]) -> Sequence[str]:
        return [given[at] for at in self.indices]

    def apply(self, values: Array) -> Array:
        return values[:, self.indices]


@dataclass(frozen=True, eq=False)
class FixedPick(FixedOp):
    kind = "fixed_pick"
    indices: tuple[int, ...]

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        return self.port(_width(self.indices, given), given.bound or 0)


def _width(indices: tuple[int, ...], given: Port) -> int:
    require(indices and all(0 <= index < given.width for index in indices), "its features exist")
    return len(indices)
