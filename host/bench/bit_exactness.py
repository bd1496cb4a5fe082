"""Holding a device's results against the integer reference."""

from dataclasses import replace

import numpy as np

from hartool.arrays import Array, Ints
from hartool.codegen.c.generate import build_program
from hartool.codegen.c.program import Program
from hartool.codegen.c.selftest import checksums
from hartool.codegen.targets import TARGETS
from hartool.graph import Graph
from hartool.graph.stream import Results, finish
from hartool.host.device.protocol import Device, Status
from hartool.model import Model
from hartool.quantize.evaluator import FIXED, run_fixed


def same_results(got: Array, expected: Results, *, outputs: bool = True) -> int:
    """How many of the device's results equal the reference's in every value that the device sends."""
    count = min(len(got), len(expected))
    fields = ("sample", "label", "confidence", "scores", *["outputs"] * outputs)
    sent = np.column_stack([got[name][:count] for name in fields])
    wanted = expected.columns[:count, : sent.shape[1]]
    return int(((sent - wanted) % 2**32 == 0).all(axis=1).sum())


def same_statuses(got: Status, expected: Results, graph: Graph) -> bool:
    """Whether the device's status changed as the reference's did, in the samples that it has taken."""
    if not (graph.status_stage and expected.statuses):
        return True
    changes = [
        each
        for each in expected.statuses.of_status(graph.status_stage.first_status)
        if each[0] <= got.samples
    ]
    return got.changes == (len(changes), int(checksums(np.array(changes, np.int64).reshape(1, -1))[0]))


def first_differing_stage(device: Device, model: Model, counts: Ints) -> str | None:
    """Run `counts` again with each stage's checksum, and name the first stage that is not the reference's."""
    graph, got = model.fixed.until_decision, device.run(counts, trace=True)
    probes = build_program(graph, Program("model", TARGETS["portable"])).probes
    segments = run_fixed(replace(graph, stages=()), counts)
    if not np.array_equal(got["sample"], segments.sample % 2**32):
        return probes[0].name
    if not len(got):
        return None
    position = len(graph.filters)
    for index, probe in enumerate(probes):
        segments = finish(graph.ops[position + 1 : probe.position + 1], None, segments, FIXED)[1]
        position = probe.position
        if (checksums(probe.select(segments.values)) != got["checksums"][:, index]).any():
            return probe.name
    decided = Results.of(finish(graph.ops[position + 1 :], None, segments, FIXED)[1])
    names = [output.name for output in model.fixed.outputs]
    for column, name in enumerate(sorted(names)[: device.handshake.outputs]):
        if name in decided.outputs and (got["outputs"][:, column] != decided.outputs[name]).any():
            return probes[0].name
    # A traced run stops at the decision, so the outputs of the result stages are not yet in it.
    if same_results(got, decided, outputs=False) < len(got):
        return graph.ops[-1].name
    if late := model.fixed.result_stages:
        got, expected = device.run(counts), Results.of(run_fixed(model.fixed, counts))
        if same_results(got, expected) < max(len(got), len(expected)):
            return "+".join(op.name for op in late)
    return None
