"""Constants for `templates/statistics/moments.c.j2`."""

from collections.abc import Sequence

import numpy as np

from hartool.codegen.c.program import Stage
from hartool.codegen.c.statistics import Slot
from hartool.codegen.rendering import template_function
from hartool.quantize.primitives import log2_q15


@template_function
def log2_constant(value: int) -> int:
    return int(log2_q15(value))


@template_function
def slot_type(slots: Sequence[Slot], summarised: Sequence[int]) -> str:
    return "uint8_t" if max(len(summarised) - 1, *(slot.index for slot in slots)) < 256 else "uint16_t"


@template_function
def slot_table(stage: Stage, suffix: str, slots: Sequence[Slot], summarised: Sequence[int]) -> str:
    """A row for each feature of several signals: the summaries that it reads, then the output that it writes."""
    rows = np.array([[*map(summarised.index, slot.feature.signals), slot.index] for slot in slots])
    dtype = slot_type(slots, summarised).removesuffix("_t")
    return stage.table(suffix, rows.astype(dtype), f"for each of the {suffix}, its signals and its output.")
