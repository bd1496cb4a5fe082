"""The model file. `docs/reference/model-file.md` describes the format."""

import hashlib
import json
import os
import struct
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import NoReturn

from hartool.errors import InputError
from hartool.model import Model
from hartool.modelfile.schema import decode, encode
from hartool.options import KeywordError
from hartool.system.atomic import check_writable, write_files

FORMAT_VERSION = 3
ECG_MONITOR = "ecg-monitor"
MAGIC = b"\x89HARTOOL"
MAX_BYTES = 1 << 30
_HEADER = struct.Struct("<8sIII")
"""Magic, format version, bytes of JSON, bytes of arrays."""
_DIGEST_BYTES = 32
_RESTORE = "Restore it from a copy, or train the model again."


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Write `model` to `path`. If that fails, an earlier file there stays whole."""
    if not isinstance(model, Model):
        raise KeywordError(
            f"model cannot be {model!r:.60}.", "Give what train_model returned, and then a path."
        )
    _check_path(path)
    model.check()
    check_replaceable(Path(path))
    description, arrays = _serialise(model)
    body = _HEADER.pack(MAGIC, FORMAT_VERSION, len(description), len(arrays)) + description + arrays
    write_files({Path(path): body + hashlib.sha256(body).digest()})


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read and validate a model file. The name ecg-monitor stands for the ready model, unless a file has it."""
    _check_path(path)
    path = _ready(path) or Path(path)
    description, arrays = _unpack(path, _read(path))
    try:
        model: Model = decode(Model, json.loads(description, parse_constant=_refuse), arrays, "model")
        model.check()
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} does not hold a valid model ({error}).", _RESTORE) from None
    return model


def is_model_file(path: str | os.PathLike[str]) -> bool:
    """Whether `path` is meant as a model file, valid or not."""
    if _ready(path):
        return True
    with suppress(OSError):
        if Path(path).is_file():  # looking into a pipe would use up its start
            with Path(path).open("rb") as file:
                if file.read(len(MAGIC)) == MAGIC:
                    return True
    return Path(path).suffix == ".hartool"


def _check_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise KeywordError(f"path cannot be {path!r:.60}.", "Give the name of a model file.")


def _ready(name: str | os.PathLike[str]) -> Path | None:
    is_ready = os.fspath(name) == ECG_MONITOR and not os.path.isfile(name)  # noqa: PTH113
    return Path(str(files("hartool") / "ready" / f"{ECG_MONITOR}.hartool")) if is_ready else None


def check_replaceable(path: Path) -> None:
    """Refuse an output path that holds something else than a model, such as the recordings, or is unwritable."""
    check_writable(path)
    if path.is_file() and path.stat().st_size and not is_model_file(path):
        raise InputError(f"{path} exists and is not a model file.", "Choose another name for the model.")


def model_hash(model: Model) -> bytes:
    """Eight bytes that stand for all that decides a device's answers."""
    description, arrays = _serialise((model.classes, model.encoding, model.fixed), for_hash=True)
    return hashlib.sha256(description + arrays).digest()[:8]


def _serialise(value: object, *, for_hash: bool = False) -> tuple[bytes, bytes]:
    arrays = bytearray()
    description = json.dumps(encode(value, arrays, for_hash=for_hash), separators=(",", ":"), allow_nan=False)
    return description.encode(), bytes(arrays)


def _refuse(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not a number")


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            start = file.read(len(MAGIC))
            if not MAGIC.startswith(start) or path.stat().st_size > MAX_BYTES:
                raise InputError(
                    f"{path} is not a hartool model file.", "Give a file that `hartool train` wrote."
                )
            return start + file.read()
    except FileNotFoundError:
        raise InputError(
            f"The model file {path} does not exist.", "Check the path, or make one with `hartool train`."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.", "Give a readable model file.") from None


def _unpack(path: Path, content: bytes) -> tuple[bytes, bytes]:
    if len(content) < _HEADER.size:
        raise InputError(f"{path} is truncated: it has only {len(content)} bytes.", _RESTORE)
    _, version, description_bytes, array_bytes = _HEADER.unpack_from(content)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, newer than this hartool's {FORMAT_VERSION}.",
            "Upgrade hartool to open it.",
        )
    arrays_at = _HEADER.size + description_bytes
    end = arrays_at + array_bytes
    if len(content) < end + _DIGEST_BYTES:
        raise InputError(
            f"{path} is truncated: it has {len(content):,} of {end + _DIGEST_BYTES:,} bytes.", _RESTORE
        )
    if hashlib.sha256(content[:end]).digest() != content[end:]:
        raise InputError(f"{path} was altered or damaged: its checksum does not match.", _RESTORE)
    return content[_HEADER.size : arrays_at], content[arrays_at:end]
