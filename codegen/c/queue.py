"""A queue of samples in front of the segmenter, so that `feed` never has to wait for `poll`."""

from hartool.codegen.c.program import Field, Program, by_alignment
from hartool.codegen.rendering import render
from hartool.errors import InputError
from hartool.model import Model

MOST_SAMPLES = 1 << 14
_MOST_VALUES = 1 << 18
_BRIDGED_SHARE = 0.1
"""Of a window."""
_BRIDGED_S = 0.04
"""Of an ECG: less than half of a QRS complex."""


def check_queue(samples: int, channels: int) -> None:
    most = min(MOST_SAMPLES, _MOST_VALUES // channels)
    if not isinstance(samples, int) or isinstance(samples, bool) or not 0 <= samples <= most:
        raise InputError(
            f"--queue cannot be {samples!r}.",
            f"Give the number of samples that may come between two polls, up to {most:,}.",
        )


def add_queue(program: Program, model: Model) -> None:
    """Call it when the stages have been added."""
    channels, prefix = model.fixed.channels, program.name.upper()
    if "WINDOW" in program.macros:
        bridged = int(_BRIDGED_SHARE * program.macros["WINDOW"][0])
    else:
        bridged = int(_BRIDGED_S * (model.signature.rate_hz or 0))
    program.headers.add("hartool_queue.h")
    program.includes.add("hartool_queue_state.h")
    program.macros["QUEUE"] = program.queue, "samples that can wait for a poll"
    program.macros["QUEUE_BRIDGED"] = bridged, "the most lost samples in a row that are filled in"
    program.notes.append(
        f"If the queue is full, samples are lost and counted. Up to {prefix}_QUEUE_BRIDGED in a row are replaced by "
        "the one before them. After more, the model starts afresh, so that no result mixes both sides of the gap. "
        "Either way, result.sample counts the lost samples too."
    )
    members = [
        Field("hartool_queue_t", "queue"),
        Field("uint32_t", "queue_indices", (program.queue,)),
        Field("int16_t", "queue_slots", (program.queue * channels,)),
        Field("int16_t", "queue_sample", (channels,), "the last one that the model took"),
    ]
    program.lasting = by_alignment([*program.lasting, *members])
    program.functions.append(
        render("queue.c.j2", name=program.name, NAME=prefix, first=program.lasting[0].name).strip()
    )
