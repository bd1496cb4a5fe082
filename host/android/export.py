"""The files of `--target tflite`. They are run before they are written, so a bad one never replaces a good one."""

import numpy as np

from hartool.arrays import Floats
from hartool.codegen.android import jni_sources, tflite_sources
from hartool.codegen.targets import TARGETS
from hartool.codegen.text import check_name
from hartool.codegen.tflite.convert import convert, has_tflite_form
from hartool.codegen.tflite.integer_weights import with_integer_weights
from hartool.codegen.tflite.manifest import read_manifest, window_and_hop
from hartool.errors import CheckError, HartoolError
from hartool.graph import Graph
from hartool.graph.stream import Results, run
from hartool.host.android.runtime import RUNTIMES, TENSORFLOW_RUNTIME, Runner
from hartool.host.android.sensors import android_sources
from hartool.host.bench.cost import measure_cost
from hartool.messages import log
from hartool.model import Model

_TOLERANCE = 0.01
"""Of the range of a result's scores. Float32 is about a thousand times closer."""
_LEAST_CLOSE = 0.75
"""Rounding can tip a threshold, such as a tree's, so a few results may be far."""


def android_files(model: Model, name: str, *, quantize: bool) -> dict[str, str | bytes]:
    check_name(name)
    segments = model.reference.segmenter.name
    if not has_tflite_form(model):
        log.info("TFLite cannot find %s in a stream, so this export is the portable C behind JNI.", segments)
        files = jni_sources(model, name, android_sources(model.signature))
        _try_the_c(model)
        return {**files}
    content = convert(model, quantized=quantize)
    manifest = read_manifest(content, f"{name}.tflite")
    runner = Runner(content, manifest, RUNTIMES | TENSORFLOW_RUNTIME)
    count = check_file(runner, model, with_integer_weights(model) if quantize else model.reference)
    log.info("In %s, the file gave the model's scores on %d generated %s.", runner.runtime, count, segments)
    if quantize and not manifest.quantized:
        log.warning("The model has no weights, so --quantize changes nothing.")
    kotlin = tflite_sources(model, name, android_sources(model.signature), content, runner.state_size)
    return {f"{name}.tflite": content, **kotlin}


def _try_the_c(model: Model) -> None:
    """As in the C export, a failure only warns: a phone can hold a model that the emulated core cannot."""
    try:
        measure_cost(model, TARGETS["portable"])
    except HartoolError as error:
        log.warning("The C was not tested, so call selftest() in the app. %s", error)
    else:
        log.info("The C passed its self-test in the emulator.")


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
