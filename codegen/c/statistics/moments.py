"""Constants for `templates/statistics/moments.c.j2`."""

from collections.abc import Sequence
from textwrap import indent

from hartool.codegen.c.program import Stage
from hartool.codegen.c.statistics import Slot, feature_places
from hartool.codegen.rendering import template_function
from hartool.quantize.primitives import log2_q15


@template_function
def log2_constant(value: int) -> int:
    return int(log2_q15(value))


@template_function
def when_due(statements: str, older: int) -> str:
    """Where windows overlap, a block may end none, and then there is no `out`."""
    return f"if (out != NULL) {{\n{indent(statements, '    ')}\n}}" if older else statements


@template_function
def slot_type(slots: Sequence[Slot], summarised: Sequence[int]) -> str:
    return "uint8_t" if max(len(summarised) - 1, *(slot.index for slot in slots)) < 256 else "uint16_t"


@template_function
def slot_table(stage: Stage, suffix: str, slots: Sequence[Slot], summarised: Sequence[int]) -> str:
    """A row for each feature of several signals: the summaries that it reads, then the output that it writes."""
    places = feature_places(stage)
    rows = [([*map(summarised.index, slot.feature.signals), places[slot.index]], "") for slot in slots]
    comment = f"for each of the {suffix}, the summaries of its signals, and its place."
    return stage.listing(suffix, slot_type(slots, summarised), rows, comment)
