"""Running a `.tflite` file before it is written, so a bad one never replaces a good one."""

import numpy as np

from hartool.arrays import Floats
from hartool.codegen.tflite.manifest import window_and_hop
from hartool.errors import CheckError
from hartool.graph import Graph
from hartool.graph.stream import Results, run
from hartool.host.android.runtime import Runner
from hartool.model import Model

_TOLERANCE = 0.01
"""Of the range of a result's scores. Float32 is about a thousand times closer."""
_LEAST_CLOSE = 0.75
"""Rounding can tip a threshold, such as a tree's, so a few results may be far."""


def check_file(runner: Runner, model: Model, graph: Graph) -> int:
    """Refuse a file whose scores are not those of `graph`, and return how many results were compared."""
    samples = _generated(model)
    found, wanted = runner.run(samples), Results.of(run(graph, model.encoding.centre(samples)))
    errors = np.abs(found.scores - wanted.scores).max(axis=1)
    close = errors <= _TOLERANCE * np.ptp(wanted.scores, axis=1) + 1e-6
    if close.mean() < _LEAST_CLOSE:
        raise CheckError(
            f"In {runner.runtime}, the converted file has other scores than the model on {(~close).sum()} of "
            f"{len(close)} generated inputs, so it was not written.",
            "Upgrade tensorflow and ai-edge-litert, or export it as C with --target portable.",
        )
    return len(close)


def _generated(model: Model) -> Floats:
    """Noise around the training data's means, whose size swells from rest to that data's deviation."""
    (window, hop), known = window_and_hop(model), model.signature
    count = window + hop * min(63, max(3, (1 << 17) // hop))
    noise = np.random.default_rng(0).standard_normal((count, len(known.channels)))
    samples = known.mean + known.deviation * np.geomspace(0.02, 1, count)[:, None] * noise
    return samples.astype(np.float32).astype(np.float64)
