"""Holding a device's results against the integer reference."""

import numpy as np

from hartool.arrays import Array, Ints
from hartool.codegen.c.generate import build_program
from hartool.codegen.c.selftest import checksums
from hartool.codegen.targets import TARGETS
from hartool.graph import Graph
from hartool.graph.stream import Results, step_batches
from hartool.host.device.protocol import Device
from hartool.model import Model
from hartool.quantize.evaluator import FIXED, run_fixed


def same_results(got: Array, expected: Results) -> int:
    """How many of the device's results equal the reference's in sample, label, confidence and every score."""
    count = min(len(got), len(expected))
    got = got[:count]
    same = got["sample"] == expected.sample[:count] % 2**32
    same &= (got["label"] == expected.label[:count]) & (got["confidence"] == expected.confidence[:count])
    return int((same & (got["scores"] == expected.scores[:count]).all(axis=1)).sum())


def first_differing_stage(device: Device, model: Model, counts: Ints) -> str | None:
    """Run `counts` again with each stage's checksum, and name the first stage that is not the reference's."""
    graph, got = model.fixed, device.run(counts, trace=True)
    probes = build_program(graph, TARGETS["portable"], "model").probes
    segments = run_fixed(Graph(graph.channels, graph.filters, graph.segmenter), counts)
    if not np.array_equal(got["sample"], segments.sample % 2**32):
        return probes[0].name
    if not len(got):
        return None
    values, position = segments.values, len(graph.filters)
    for index, probe in enumerate(probes):
        values = step_batches(graph.ops[position + 1 : probe.position + 1], None, values, FIXED)[1]
        position = probe.position
        if (checksums(probe.select(values)) != got["checksums"][:, index]).any():
            return probe.name
    decided = step_batches(graph.ops[position + 1 :], None, values, FIXED)[1]
    expected = Results(
        segments.sample, segments.first, segments.last, decided[:, 0], decided[:, 1], decided[:, 2:]
    )
    return None if same_results(got, expected) == len(got) else graph.ops[-1].name
