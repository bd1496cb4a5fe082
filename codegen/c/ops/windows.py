"""Sliding windows. Samples gather in rows, one a signal, and are filtered a step at a time.

A step is the hop, or the window if that is shorter. Where a window or a hop is no whole number of steps, its
first step is a short one.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.codegen.c.emitting import (
    Block,
    Call,
    Finish,
    Neighbours,
    emit_filter,
    emit_listener,
    emit_segmenter,
    hop_of,
    probe_statement,
)
from hartool.codegen.c.memory import ahead, padded
from hartool.codegen.c.program import Probe, Segment, Stage
from hartool.graph.decimation import reciprocal
from hartool.ops.windows import Windows


@hop_of.register
def _hop(op: Windows) -> int:
    return op.hop


@emit_segmenter.register
def _emit(op: Windows, stage: Stage, front: Neighbours) -> tuple[Segment, Finish]:
    program, reading, step = stage.program, front.reading, min(op.hop, op.length)
    regular = op.length % step == op.hop % step == 0
    used = front.touched(reading.used)
    whole = sorted(used if reading.block == op.length else reading.whole)
    heard = used.union(*(listener.listens_to for listener, _ in front.listeners))
    stored = sorted(signal for signal in heard.difference(whole) if signal < front.channels)
    derived = sorted(used.difference(whole, stored))

    stage.include("hartool_window.h")
    if front.axes:
        stage.include("hartool_math.h")
    stage.keep("uint32_t", "seen", comment="samples before the present step")
    stage.keep("uint32_t", "steps", comment="until a window is complete")
    stage.keep("volatile uint32_t", "fill", comment=f"the step is complete at {step}")
    if not regular:
        stage.keep("uint32_t", "start", comment="what `fill` began at")
    if program.decimation > 1:
        stage.include("hartool_decimation.h")
        stage.keep("int32_t", "sums", front.channels, comment="of the samples for the next mean")
        stage.keep("uint32_t", "summed", comment="how many those are")
        program.macros["DECIMATION"] = program.decimation, "samples whose mean the filters take as one"
    rows: dict[int, str] = {}
    for suffix, signals, size in (("block", stored, padded(step, 2)), ("", whole, padded(op.length, 2))):
        if signals:
            array = stage.keep("int16_t", suffix, len(signals), size, alignment=4)
            rows |= {signal: f"{array}[{index}]" for index, signal in enumerate(signals)}
    scratch = program.scratch.allocate("int16_t", len(derived) * step) if derived else None
    in_stage = rows | {signal: ahead("in", index * step) for index, signal in enumerate(derived)}
    if scratch:
        rows |= {signal: ahead(scratch.address, index * step) for index, signal in enumerate(derived)}

    starts = {signal: op.length - step if signal in whole else 0 for signal in rows}
    newest = {signal: ahead(row, starts[signal], "" if regular else "start") for signal, row in rows.items()}
    block = Block(
        tuple(map(newest.get, range(stage.port.width))),
        step if regular else f"{step}U - start",
        aligned=regular and (op.length - step) % 2 == 0,
    )
    filters = [emit_listener(listener, own, block) for listener, own in front.listeners]
    block = replace(block, rows=tuple(row if at in used else None for at, row in enumerate(block.rows)))
    filters += [emit_filter(filter_op, filter_stage, block) for filter_op, filter_stage in front.filters]

    sizes = {signal: op.length if signal in whole else step for signal in sorted(reading.used)}
    shown = [probe_statement(program, rows[signal], size) for signal, size in sizes.items()]
    program.probes.append(
        Probe(
            "+".join([*(filter_stage.name for _, filter_stage in front.filters), stage.name]),
            len(front.filters),
            lambda values: np.hstack([values[:, signal, -size:] for signal, size in sizes.items()]),
        )
    )
    program.macros["WINDOW"] = op.length * program.decimation, "samples that a result describes"
    program.macros["HOP"] = op.hop * program.decimation, "samples from one result to the next"

    def finish(calls: Sequence[Call]) -> None:
        stage.define(
            "ops/windows.c.j2",
            op=op,
            step=step,
            regular=regular,
            decimation=program.decimation,
            reciprocal=reciprocal(program.decimation),
            stores=[(front.value_of(c), rows[c], starts[c]) for c in range(front.channels) if c in rows],
            sliding=len(whole),
            filters=list(filter(None, filters)),
            shown=shown,
            calls=calls,
            warms_up=reading.block < op.length,
        )

    addresses = tuple(map(in_stage.get, range(stage.port.width)))
    return Segment(addresses, frozenset(whole), reading.block, padded(op.length, 2), scratch), finish
