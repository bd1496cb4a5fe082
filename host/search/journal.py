"""The result of each finished job, kept in a file so that an interrupted search resumes.

After a first line that names the format, a line is a CRC-32 and a JSON pair of a job's hash and its result.
"""

import hashlib
import json
import zlib
from pathlib import Path
from typing import Any

from hartool.errors import InputError
from hartool.system.atomic import check_writable, write_files

_HEADER = b"hartool search journal 1"
_RESULTS_VERSION = 3
"""It is raised when results change their form, so that earlier ones are computed again."""


class Journal:
    def __init__(self, path: Path | None) -> None:
        """With no `path`, it only remembers."""
        self._path = path
        self._results: dict[str, Any] = {}
        if path is not None:
            check_writable(path)
            if path.exists():
                self._read(path)

    def get(self, job: object) -> Any:
        """`job` is anything whose `repr` says all that its result depends on."""
        return self._results.get(_key(job))

    def add(self, job: object, result: Any) -> None:
        entry = json.dumps([_key(job), result], separators=(",", ":")).encode()
        self._results.update([json.loads(entry)])
        if self._path is None:
            return
        try:
            if not self._path.exists() or not self._path.stat().st_size:
                write_files({self._path: _HEADER})
            with self._path.open("ab") as file:
                # The line break comes first, so that a line that was cut short spoils no other.
                file.write(b"\n%08x %s" % (zlib.crc32(entry), entry))
        except OSError as error:
            raise InputError(f"Cannot write {self._path}: {error.strerror}.", "Choose another -o.") from None

    def _read(self, path: Path) -> None:
        try:
            with path.open("rb") as file:
                if file.readline(100).strip() not in (_HEADER, b"") or (file.tell() < 3 and file.read(1)):
                    raise InputError(
                        f"{path} exists and is not a search's journal.", "Move it, or choose another -o."
                    )
                for line in file:
                    check, _, entry = line.strip().partition(b" ")
                    if entry and check == b"%08x" % zlib.crc32(entry):
                        self._results.update([json.loads(entry)])
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror}.", "Move it, or choose another -o."
            ) from None


def _key(job: object) -> str:
    return hashlib.sha256(repr((_RESULTS_VERSION, job)).encode()).hexdigest()[:24]
