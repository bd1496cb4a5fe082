"""Epochs. `feed` filters each sample, keeps it in a ring and looks for peaks; `poll` unrolls the rings into rows."""

from collections.abc import Sequence

from hartool.codegen.c.emitting import (
    Block,
    Call,
    Finish,
    Neighbours,
    emit_filter,
    emit_segmenter,
    probe_statement,
)
from hartool.codegen.c.memory import ahead, padded
from hartool.codegen.c.program import Probe, Segment, Stage
from hartool.ops.epochs import FixedEpochs


@emit_segmenter.register
def _emit(op: FixedEpochs, stage: Stage, front: Neighbours) -> tuple[Segment, Finish]:
    program, read, stride = stage.program, sorted(front.reading.used), padded(op.length, 2)
    kept = sorted({*read, *op.axes})
    used = front.touched(frozenset(kept))
    stage.include("hartool_epochs.h")
    program.includes.add("hartool_epochs_state.h")
    members = {
        "gains": (*op.gains, 0, 0)[:3],
        **{name: getattr(op, name) for name in ("length", "before", "after")},
        "rest": max(op.distance - op.after - 1, 0),
        "threshold": op.threshold,
        "variance": op.variance,
    }
    config = stage.settings("hartool_epochs_t", "config", members, "see hartool_epochs.h.")
    stage.keep("hartool_peaks_t", "peaks")
    stage.keep("volatile uint32_t", "due")
    stage.keep("int16_t", "", len(kept), op.length)
    block = Block(
        tuple(ahead("x", at) if at in used else None for at in range(stage.port.width)), 1, aligned=False
    )
    filters = list(filter(None, (emit_filter(each, its_stage, block) for each, its_stage in front.filters)))

    copies = bool(filters or front.axes)
    scratch = program.scratch.allocate("int16_t", len(kept) * stride)
    starts = {signal: index * stride for index, signal in enumerate(kept)}
    shown = [probe_statement(program, ahead(scratch.address, starts[signal]), op.length) for signal in read]
    name = "+".join([*(its_stage.name for _, its_stage in front.filters), stage.name])
    program.probes.append(
        Probe(name, len(front.filters), lambda values: values[:, read].reshape(len(values), -1))
    )
    program.macros["WINDOW"] = op.length, "samples that a result describes"
    program.macros["PEAK_DELAY"] = op.after, "samples from a peak to its result"
    program.notes.append(
        f"This model gives a result for each peak of motion, at least {max(op.distance, op.after + 1)} samples "
        "apart, and none while the sensor is at rest."
    )

    def finish(calls: Sequence[Call]) -> None:
        stage.define(
            "ops/epochs.c.j2",
            op=op,
            config=config,
            kept=kept,
            stride=stride,
            rows=scratch.address,
            inputs={at: front.value_of(at) for at in range(front.channels) if at in used and copies},
            axes=[f"{'x' if copies else 'sample'}[{axis}]" for axis in op.axes],
            filters=filters,
            shown=shown,
            calls=calls,
        )

    rows = tuple(ahead("in", starts[at]) if at in starts else None for at in range(stage.port.width))
    return Segment(rows, frozenset(kept), op.length, stride, scratch), finish
