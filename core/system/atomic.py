"""Writing files so that a failure or an interruption leaves the earlier ones whole."""

import errno
import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from hartool.errors import InputError


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write all of `files` or none of them, making their folders as needed."""
    staged: dict[Path, Path] = {}
    earlier: dict[Path, bytes | None] = {}
    path = Path()
    try:
        for path, content in files.items():
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, "It is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".hartool-{secrets.token_hex(6)}.tmp")
            _write_through(staged[path], content)
        for path, temporary in staged.items():
            earlier[path] = path.read_bytes() if path.exists() else None
            temporary.replace(path)
    except BaseException as error:
        for replaced, before in earlier.items():
            with suppress(OSError):
                _restore(replaced, before, staged[replaced])
        if isinstance(error, OSError):
            raise InputError(
                f"Cannot write {path}: {error.strerror}.", "Choose another place for the output."
            ) from error
        raise
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def _write_through(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _restore(path: Path, content: bytes | None, temporary: Path) -> None:
    if content is None:
        path.unlink()
    else:
        _write_through(temporary, content)
        temporary.replace(path)
