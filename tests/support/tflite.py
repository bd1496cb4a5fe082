"""Converting a model to TFLite and running it, for tests and benchmarks."""

import importlib.util
import subprocess
from pathlib import Path

import numpy as np

from hartool.codegen.tflite.convert import convert
from hartool.codegen.tflite.manifest import read_manifest
from hartool.graph.stream import Results, run
from hartool.host.android.runtime import Runner
from support.needs import folder, missing

HOSTILE_LABELS = ("sit-down", "sit down", "1st", "int", "*/", 'a"b\\', "??/", "走路", "<b>", "=1+1")
HOSTILE_LABELS += ("3", "$x${y}", "two\nlines", "\N{RIGHT-TO-LEFT OVERRIDE}\U000e0041\N{RUNNER}", "unknown")


def need_tflite():
    for module, extra in (("tensorflow", "tensorflow"), ("ai_edge_litert", "litert")):
        if importlib.util.find_spec(module) is None:
            missing(f"the extra {extra}")


def converted(model, *, quantized=False):
    need_tflite()
    return convert(model, quantized=quantized)


def runner(content):
    return Runner(content, read_manifest(content, "the file"))


def interpreter(content):
    from ai_edge_litert.interpreter import Interpreter

    return Interpreter(model_content=content)


def reference_results(model, samples, graph=None):
    return Results.of(run(graph or model.reference, model.encoding.centre(samples)))


def labels_in_old_runtime(content, samples, place):
    """Stream through tflite-runtime 2.14, which needs NumPy 1 and so has an environment of its own."""
    python = folder("HARTOOL_TFLITE_RUNTIME", "bin") / "python"
    (place / "old.tflite").write_bytes(content)
    np.save(place / "samples.npy", samples.astype(np.float32))
    script = Path(__file__).with_name("old_tflite_runtime.py")
    done = subprocess.run([python, "-I", script], cwd=place, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return np.array(done.stdout.split(), int)
