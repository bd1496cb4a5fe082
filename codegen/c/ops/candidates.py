"""Candidates for beats. Samples gather in a block, as for `beats`, and the runtime does the rest."""

from collections.abc import Sequence
from dataclasses import asdict

from hartool.codegen.c.emitting import Call, Finish, Neighbours, emit_segmenter
from hartool.codegen.c.memory import Buffer
from hartool.codegen.c.ops.beats import document, filtering, keep_block, probed_features
from hartool.codegen.c.program import Stage
from hartool.monitor.candidates import BLOCK, SIXTEENTHS
from hartool.monitor.shapes import stride_of
from hartool.ops.candidates import FixedFindCandidates

_STACK_BYTES = 520


@emit_segmenter.register
def _emit(op: FixedFindCandidates, stage: Stage, front: Neighbours) -> tuple[Buffer, Finish]:
    ring, timing = 1 << (op.history - 1).bit_length(), op.timing
    stage.include("hartool_shapes.h")
    stage.program.includes.add("hartool_ecg_state.h")
    stage.uses_stack(_STACK_BYTES)
    sizes = keep_block(op, stage, front)
    stage.keep("hartool_qrs_t", "")
    stage.keep("hartool_shapes_t", "shapes")
    overlap = -(-(2 * timing.lag + timing.span) // BLOCK) * BLOCK
    stage.keep("int16_t", "signal", ring + overlap)
    members = asdict(timing) | {
        "settling": op.settling,
        "typical": op.typical,
        "stride": stride_of(op.rate_hz),
    }
    members |= {"second": round(SIXTEENTHS * op.rate_hz), "mask": ring - 1, "overlap": overlap}
    config = stage.settings("hartool_qrs_config_t", "config", members, f"the detector, at {op.rate_hz:g} Hz")
    filters = filtering(op.stride, stage, front)
    features, shown = probed_features(stage, front)
    document(stage, (timing.wait + timing.reach + 2 * BLOCK) * op.stride + op.delay, op.rate_hz * op.stride)

    def finish(calls: Sequence[Call]) -> None:
        parts = {
            **sizes,
            "filters": filters,
            "features": features.address,
            "shown": shown,
            "calls": calls,
        }
        stage.define("ops/candidates.c.j2", op=op, config=config, **parts)

    return features, finish
