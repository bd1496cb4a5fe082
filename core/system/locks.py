"""Locks on files, which the system gives up when their process ends, however it ends."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def try_lock(file: BinaryIO) -> bool | None:
    """Lock it until it is closed. False if another holds it, and None on a file system without locks."""
    try:
        file.seek(0)
        _lock(file.fileno())
    except OSError as error:
        return False if error.errno in (errno.EAGAIN, errno.EACCES) else None
    return True


@contextmanager
def sole_writer(path: Path) -> Iterator[bool]:
    """Whether nobody else is in this block for `path`. The lock is beside it, so `path` may be replaced."""
    real = Path(os.path.realpath(path))
    lock = real.with_name(f".{real.name[:60]}.hartool-lock")
    while True:
        with lock.open("ab") as file:
            if try_lock(file) is False:
                yield False
                return
            if not _is_at(file, lock):  # its last holder removed it meanwhile
                continue
            try:
                yield True
            finally:
                if sys.platform == "win32":  # which removes no open file
                    file.close()
                with suppress(OSError):
                    lock.unlink()
            return


def _is_at(file: BinaryIO, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except FileNotFoundError:
        return False
