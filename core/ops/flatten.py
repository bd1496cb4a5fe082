"""The samples of a segment as one vector: all of the first chosen signal, then all of the next."""

from dataclasses import dataclass

from hartool.arrays import Array
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, require
from hartool.limits import MAX_FEATURES


@dataclass(frozen=True, eq=False)
class Flatten(Op):
    kind = "flatten"
    signals: tuple[int, ...]

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        return Port(_width(self.signals, given))

    def apply(self, values: Array) -> Array:
        return flatten(values, self.signals)


@dataclass(frozen=True, eq=False)
class FixedFlatten(FixedOp):
    kind = "fixed_flatten"
    signals: tuple[int, ...]

    def output(self, given: Port) -> Port:
        given.require_bound(SAMPLE_BOUND)
        return self.port(_width(self.signals, given), given.bound or 0)


def flatten(values: Array, signals: tuple[int, ...]) -> Array:
    return values[:, list(signals)].reshape(len(values), len(signals) * values.shape[2])


def _width(signals: tuple[int, ...], given: Port) -> int:
    require(all(0 <= signal < given.width for signal in signals), "its signals exist")
    width = len(signals) * (given.length or 0)
    require(1 <= width <= MAX_FEATURES, f"it takes segments of 1 to {MAX_FEATURES} values")
    return width
