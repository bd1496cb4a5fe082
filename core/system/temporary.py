"""Temporary folders. Those of a run that was killed are removed by the next run that makes one beside them."""

import os
import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hartool.system.locks import try_lock

_OURS = re.compile(r"\.?hartool-[0-9a-f]{12}\.tmp")
_LOCK = ".lock"
_UNLOCKED_LIFE_S = 24 * 3600
"""How long one is spared where no lock tells whether its run is over."""


@contextmanager
def temporary_folder(parent: Path | None = None) -> Iterator[Path]:
    """A hidden one in `parent`, or a private one in the system's place for them."""
    name = f"{'.' * (parent is not None)}hartool-{secrets.token_hex(6)}.tmp"
    folder = (parent or Path(tempfile.gettempdir())) / name
    _remove_abandoned(folder.parent)
    try:
        folder.mkdir(0o777 if parent else 0o700)
        with (folder / _LOCK).open("wb", buffering=0) as lock:
            if try_lock(lock):
                lock.write(b"1")  # only now may others try the lock
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _remove_abandoned(parent: Path) -> None:
    with suppress(OSError), os.scandir(parent) as entries:
        for path in [Path(e.path) for e in entries if _OURS.fullmatch(e.name) and not e.is_symlink()]:
            with suppress(OSError):
                if _is_abandoned(path):
                    (shutil.rmtree if path.is_dir() else os.unlink)(path)


def _is_abandoned(path: Path) -> bool:
    if (path / _LOCK).is_file() and (path / _LOCK).stat().st_size:
        with (path / _LOCK).open("r+b") as lock:
            return bool(try_lock(lock))
    return time.time() - path.stat().st_mtime > _UNLOCKED_LIFE_S
