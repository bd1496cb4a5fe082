"""The one place that imports TensorFlow and Keras: lazily, without their log lines, and with a remedy if absent."""

import importlib
import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from hartool.errors import InputError
from hartool.progress import task


def import_tensorflow(purpose: str) -> Any:
    """The module `tensorflow`. `purpose` starts the sentence of the error, as in "The model cnn"."""
    return _import("tensorflow", purpose)


def import_keras(purpose: str) -> Any:
    """The module `keras`, running on TensorFlow."""
    os.environ.setdefault("KERAS_BACKEND", "tensorflow")
    import_tensorflow(purpose)
    keras = _import("keras", purpose)
    if (backend := keras.backend.backend()) != "tensorflow":
        raise InputError(
            f"{purpose} needs Keras on TensorFlow, but it runs on {backend}.", "Set KERAS_BACKEND=tensorflow."
        )
    return keras


@contextmanager
def silenced() -> Iterator[None]:
    """Drop all that the block prints or warns of, also from native code, which no log level quietens."""
    sys.stderr.flush()
    kept = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        with warnings.catch_warnings(), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


def _import(name: str, purpose: str) -> Any:
    if sys.modules.get(name):
        return sys.modules[name]
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    try:
        with task("Loading TensorFlow"), silenced():
            module = importlib.import_module(name)
            if name == "tensorflow":
                module.config.list_physical_devices()  # the search for a GPU logs too
    except ImportError as error:
        state = "is not installed" if error.name == name else f"does not load ({str(error).strip()[:200]})"
        raise InputError(
            f"{purpose} needs TensorFlow, which {state}.", 'Run: pip install "hartool[tensorflow]"'
        ) from None
    for logger in ("tensorflow", "absl"):
        logging.getLogger(logger).setLevel(logging.ERROR)
    return module
