"""How far each score leads the last, which is of a class that a model learns but does not answer."""

from dataclasses import dataclass

from hartool.arrays import Array
from hartool.graph import SCORE_BOUND, FixedOp, Op, Port, require


@dataclass(frozen=True, eq=False)
class Leads(Op):
    kind = "leads"

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        return Port(_width(given))

    def apply(self, values: Array) -> Array:
        return values[:, :-1] - values[:, -1:]


@dataclass(frozen=True, eq=False)
class FixedLeads(FixedOp):
    kind = "fixed_leads"

    def output(self, given: Port) -> Port:
        given.require_vector(SCORE_BOUND)
        return self.port(_width(given), SCORE_BOUND)


def _width(given: Port) -> int:
    require(given.width >= 2, "it takes two scores or more")
    return given.width - 1
