"""Writing files so that a failure or an interruption leaves the earlier ones whole."""

import errno
import os
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hartool.errors import InputError
from hartool.system.temporary import temporary_folder


def check_writable(path: Path, *, folder: bool = False) -> None:
    """Refuse a place where a file, or a `folder` of files, cannot be written. Call it before the work is done."""
    with explaining_failure(path):
        real = Path(os.path.realpath(path)) if folder else _destination(path)
        holder = next(each for each in [real] * folder + list(real.parents) if _mode(each) is not None)
        if not holder.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, f"{holder} is not a folder")
        with temporary_folder(holder):
            pass


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write all of `files` or none of them, making their folders as needed. A symlink is written through."""
    staging: dict[Path, Path] = {}
    staged: list[tuple[Path, Path, Path]] = []
    with ExitStack() as cleanup, ExitStack() as undo:
        for path, content in files.items():
            with explaining_failure(path):
                real = _destination(path)
                if real.parent not in staging:
                    real.parent.mkdir(parents=True, exist_ok=True)
                    staging[real.parent] = cleanup.enter_context(temporary_folder(real.parent))
                temporary = staging[real.parent] / str(len(staged))
                _write_durably(temporary, content)
                staged.append((path, real, temporary))
        for path, real, temporary in staged:
            with explaining_failure(path):
                undo.callback(_restore, real, real.read_bytes() if real.exists() else None, temporary)
                temporary.replace(real)
        undo.pop_all()


@contextmanager
def explaining_failure(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into our error."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}.", "Choose another place for the output."
        ) from error


def _destination(path: Path) -> Path:
    mode = _mode(path)
    if mode is not None and not stat.S_ISREG(mode):
        raise OSError(errno.EINVAL, "It is a folder" if stat.S_ISDIR(mode) else "It is a pipe or a device")
    return Path(os.path.realpath(path))


def _mode(path: Path) -> int | None:
    try:
        return path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return None


def _write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _restore(path: Path, content: bytes | None, temporary: Path) -> None:
    with suppress(OSError):
        if content is None:
            path.unlink()
        else:
            _write_durably(temporary, content)
            temporary.replace(path)
