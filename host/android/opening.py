"""The MODEL of `evaluate` and `predict`: a model file, or a `.tflite` that `export` wrote."""

from contextlib import suppress
from pathlib import Path

from hartool.codegen.tflite.manifest import is_tflite, read_manifest
from hartool.errors import InputError
from hartool.graph import Graph
from hartool.host.android.runtime import Runner
from hartool.modelfile import MAX_BYTES, load_model
from hartool.train.evaluation.exported import AnyModel, Exported


def open_model(path: Path) -> AnyModel:
    content = _tflite_content(path)
    if content is None:
        return load_model(path)
    manifest = read_manifest(content, str(path))
    runner = Runner(content, manifest)
    return Exported(
        manifest.labels,
        manifest.signature,
        Graph(len(manifest.channels), (), manifest.segmenter),
        manifest.segmenter.name,
        "classes" if len(manifest.labels) > 2 else "anomalies",
        f"{'with integer weights' if manifest.quantized else 'in float32'} under {runner.runtime}",
        runner.run,
        runner.outputs,
    )


def _tflite_content(path: Path) -> bytes | None:
    """None for any other file, and for one that cannot be read, of which `load_model` says why."""
    with suppress(OSError):
        if path.is_file():  # looking into a pipe would use up its start
            with path.open("rb") as file:
                if is_tflite(start := file.read(8)):
                    if path.stat().st_size > MAX_BYTES:
                        raise InputError(f"{path} is over 1 GB.", "Give a file that `hartool export` wrote.")
                    return start + file.read()
    return None
