"""Heartbeats. Samples gather in a block, which is filtered in place and then handed to the detector."""

import math
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from hartool.codegen.c.emitting import (
    Block,
    Call,
    Finish,
    Neighbours,
    emit_filter,
    emit_segmenter,
    probe_statement,
)
from hartool.codegen.c.memory import Buffer
from hartool.codegen.c.program import Probe, Stage
from hartool.ecg.boundaries import Limits
from hartool.ecg.detector import FLOOR_BITS
from hartool.ecg.thesis import FS2
from hartool.ops.beats import BLOCK, FixedBeats, LeadSegmenter, minute
from hartool.ops.low_pass import FixedLowPass
from hartool.quantize.primitives import log2_q15

_TEMPLATE_WORDS = 18 + 18 + 32
"""Its features, the sizes that it compares, and two views."""


@emit_segmenter.register
def _emit(op: FixedBeats, stage: Stage, front: Neighbours) -> tuple[Buffer, Finish]:
    ring, is_template = 1 << (op.history + BLOCK - 1).bit_length(), op.features == "template"
    stage.include("hartool_detector.h")
    stage.include("hartool_template.h" if is_template else "hartool_thesis.h")
    stage.program.includes.add("hartool_detector_state.h")
    stage.uses_stack(4 * (op.grid.length + _TEMPLATE_WORDS) if is_template else 2 * op.grid.length)
    sizes = keep_block(op, stage, front)
    stage.keep("hartool_detector_t", "")
    stage.keep("int16_t", "signal", ring, alignment=4)
    members = asdict(op.timing) | {
        "settling": op.settling + op.timing.reach,
        "typical": op.typical,
        "least": op.typical >> FLOOR_BITS,
        "log_minute": int(log2_q15(minute(op.rate_hz) << 4)),
        "mask": ring - 1,
        "block": BLOCK,
    }
    config = stage.settings(
        "hartool_detector_config_t", "config", members, f"the detector, at {op.rate_hz:g} Hz."
    )
    filters, limits = filtering(op.stride, stage, front), Limits.at(op.rate_hz)
    features, shown = probed_features(stage, front)
    document(
        stage, (op.timing.wait + op.timing.reach + BLOCK + 1) * op.stride + op.delay, op.rate_hz * op.stride
    )

    def finish(calls: Sequence[Call]) -> None:
        stage.define(
            "ops/beats.c.j2",
            **sizes,
            op=op,
            config=config,
            grid=asdict(op.grid),
            limits=asdict(limits) | {"peak": limits.peak},
            positions=FS2.positions(op.rate_hz).astype(np.int32),
            filters=filters,
            features=features.address,
            shown=shown,
            calls=calls,
        )

    return features, finish


def keep_block(op: LeadSegmenter, stage: Stage, front: Neighbours) -> dict[str, str]:
    """Returns the macros that the templates need."""
    step = BLOCK * op.stride
    stage.keep("volatile uint32_t", "fill", comment=f"the block is complete at {step}")
    stage.keep("int16_t", "block", front.channels, step, alignment=4)
    stage.keep("bool", "primed")
    return {
        "STEP": stage.macro("step", f"{step}U", "samples that are gathered before the filters run"),
        "DELAY": stage.macro("delay", f"{op.delay}U", "samples that the filters delay the lead by"),
    }


def probed_features(stage: Stage, front: Neighbours) -> tuple[Buffer, str]:
    """Their buffer, and the statement that shows it to a tracing build."""
    features = stage.program.scratch.allocate("int16_t", stage.port.width)
    shown = probe_statement(stage.program, features.address, stage.port.width)
    names = [*(filter_stage.name for _, filter_stage in front.filters), stage.name]
    stage.program.probes.append(Probe("+".join(names), len(front.filters)))
    return features, shown


def filtering(stride: int, stage: Stage, front: Neighbours) -> list[str]:
    """Their statements. Signals that a filter adds to the channels live in scratch memory."""
    count, statements = BLOCK * stride, []
    widest = max([front.channels, *(filter_stage.port.width for _, filter_stage in front.filters)])
    added = [stage.program.scratch.allocate("int16_t", count) for _ in range(front.channels, widest)]
    rows = (
        *(f"state->{stage.name}_block[{at}]" for at in range(front.channels)),
        *(row.address for row in added),
    )
    for filter_op, filter_stage in front.filters:
        statements.append(emit_filter(filter_op, filter_stage, Block(rows, count, aligned=True)))
        count //= filter_op.stride if isinstance(filter_op, FixedLowPass) else 1
    if count != BLOCK:
        raise NotImplementedError("the filters must decimate by the segmenter's stride")
    for row in added:
        stage.program.scratch.release(row)
    return statements


def document(stage: Stage, latest: int, sensor_hz: float) -> None:
    program, prefix = stage.program, stage.program.name.upper()
    program.macros["LATEST_SAMPLES"] = latest, "the most that a result comes after its beat"
    program.macros["SETTLING_SAMPLES"] = (
        math.ceil(15 * sensor_hz),
        "until it knows the wearer's beat",
    )
    program.notes += [
        "Each heartbeat gives a result, whose `sample` is that of the beat. It comes soon after the next beat, "
        f"or at most {prefix}_LATEST_SAMPLES after its own. Beats are found from the first sample on, but their "
        f"labels are less sure for the first {prefix}_SETTLING_SAMPLES, which are about 16 beats.",
        "This is not a medical device. Do not use it to diagnose or to monitor a patient.",
    ]
