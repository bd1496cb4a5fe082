"""A network's file, in whichever format its content is."""

import importlib
from pathlib import Path
from typing import Any

from hartool.errors import HartoolError, InputError
from hartool.limits import MAX_NETWORK_BYTES
from hartool.messages import shortened
from hartool.system.tensorflow import silenced
from hartool.train.importing.networks import Network
from hartool.train.importing.networks.from_keras import keras_network
from hartool.train.importing.networks.from_onnx import onnx_network
from hartool.train.importing.networks.from_tflite import tflite_network
from hartool.train.importing.networks.keras_file import read_keras

_FORMATS = "Give a .keras, .h5, .tflite or .onnx file"
_ELSEWHERE = {
    (
        ".pt",
        ".pth",
        ".ckpt",
    ): "Write it with torch.onnx.export first. A PyTorch file can run code, so it is not opened.",
    (
        ".pkl",
        ".pickle",
        ".joblib",
    ): "A pickle can run code. Load it yourself, and give the estimator to hartool.convert.",
}


def open_network(path: Path) -> Network:
    if remedy := next(
        (text for suffixes, text in _ELSEWHERE.items() if path.suffix.lower() in suffixes), None
    ):
        raise InputError(f"Cannot convert {path}.", remedy)
    if not path.is_file():
        saved = (path / "saved_model.pb").exists()
        raise InputError(
            f"There is no network's file {path}.",
            f"{_FORMATS}{'; a SavedModel converts to .tflite' * saved}.",
        )
    try:
        if path.stat().st_size > 4 * MAX_NETWORK_BYTES:
            raise InputError(
                f"{path} is over {4 * MAX_NETWORK_BYTES >> 20} MiB.",
                "Give a network that a microcontroller can hold.",
            )
        return _opened(path.read_bytes(), path)
    except HartoolError:
        raise
    except Exception as error:  # libraries raise whatever their parsers run into
        reason = shortened(" ".join(str(error).split()).rstrip("."), 160) or type(error).__name__
        raise InputError(
            f"Cannot read {path} as a network: {reason}.", f"{_FORMATS} that is whole."
        ) from error


def _opened(content: bytes, path: Path) -> Network:
    if content[4:8] == b"TFL3":
        schema = _library("ai_edge_litert.schema_py_generated")
        return tflite_network(
            content, schema, lambda **given: _library("ai_edge_litert.interpreter").Interpreter(**given)
        )
    if content.startswith((b"PK", b"\x89HDF")):
        return keras_network(read_keras(content, _library("h5py")), content)
    onnx = _library("onnx")
    return onnx_network(onnx.load(path, "protobuf"), onnx, _session)


def _session(content: bytes) -> Any:
    runtime = _library("onnxruntime")
    options = runtime.SessionOptions()
    options.log_severity_level = 4
    return runtime.InferenceSession(content, options, ["CPUExecutionProvider"])


def _library(name: str) -> Any:
    try:
        with silenced():
            return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"This network needs {name.partition('.')[0]}.", 'Run: pip install "hartool[networks]"'
        ) from None
