"""Finding files in folders and archives, and reading them whether or not they are compressed."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from hartool import limits
from hartool.errors import InputError
from hartool.train.data.names import in_order

BLOCK_BYTES = 1 << 22
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"BZh": bz2.open,
}
# zipfile raises RuntimeError for a password, and its subclass NotImplementedError for an unknown method.
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_MAX_NESTING = 3
_DOCUMENTS = (".xlsx", ".ods", ".docx", ".pptx", ".npz", ".xlsm", ".xlsb", ".gt3x", ".pt")


@dataclass(frozen=True, eq=False)
class File:
    """A file on disk or in an archive."""

    source: str
    """As shown to the user."""
    path: PurePosixPath
    """Its whole path, with archives as folders. Layouts, labels and subjects are recognised from this."""
    size: int
    """Bytes as stored."""
    open: Callable[[], IO[bytes]]
    named: bool = False
    """The user named it, so it is never passed over."""

    @property
    def stem(self) -> str:
        """The name up to its first dot."""
        return self.path.name.split(".")[0]

    @property
    def suffix(self) -> str:
        """In lower case, and under that of any compression."""
        return PurePosixPath(re.sub(r"\.(gz|xz|bz2)$", "", self.path.name.lower())).suffix

    def part(self, name: str) -> "File":
        """A name for something in it, as if it were a folder."""
        folder = self.path.with_name(self.stem or self.path.name)
        return replace(
            self, source=f"{self.source}/{name}", path=folder / name.replace("/", "_"), named=False
        )

    @contextmanager
    def content(self) -> Iterator[IO[bytes]]:
        """Decompressed."""
        with self.open() as stored:
            yield _decompressed(stored)

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """Its content. Seeking back in a compressed stream starts it again, so that is unpacked to disk."""
        with self.content() as content:
            if isinstance(content, io.BufferedReader | io.BytesIO):
                yield content
                return
        with tempfile.TemporaryFile() as unpacked:
            unpacked.writelines(self.blocks())
            unpacked.seek(0)
            yield unpacked

    def blocks(self, advance: Callable[[float], None] = lambda amount: None) -> Iterator[bytes]:
        """The content, decompressed. `advance` is told of the stored bytes that were used."""
        with _reading(self.source), self.open() as stored:
            content, unpacked, used = _decompressed(stored), 0, 0
            while block := content.read(BLOCK_BYTES):
                unpacked += len(block)
                if content is not stored:
                    check_unpacked(self.source, unpacked, stored.tell())
                advance(stored.tell() - used)
                used = stored.tell()
                yield block

    def read(self) -> bytes:
        return b"".join(self.blocks())

    def head(self, size: int = 4096) -> bytes:
        with _reading(self.source), self.open() as stored:
            return _decompressed(stored).read(size)


def check_unpacked(source: str, unpacked: int, packed: int) -> None:
    if unpacked > limits.MAX_UNPACKED_BYTES:
        cause = f"{source} unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES >> 30} GiB."
    elif unpacked > max(1 << 26, limits.MAX_PACKING_RATIO * packed):
        cause = f"{source} unpacks to more than the limit of {limits.MAX_PACKING_RATIO} times its size."
    else:
        return
    raise InputError(
        cause, "If it does hold recordings, unpack it yourself and name the files that you need."
    )


@contextmanager
def _reading(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, ValueError) as error:
        reason = str(getattr(error, "strerror", None) or error).rstrip(".")
        raise InputError(
            f"Cannot read {source}: {reason}.", "Check that the file is whole and that you may read it."
        ) from error


def _decompressed(stored: IO[bytes]) -> IO[bytes]:
    start = stored.read(8)
    stored.seek(0)
    for magic, opener in _COMPRESSIONS.items():
        if start.startswith(magic):
            content: IO[bytes] = opener(stored)
            return content
    return stored


def _hidden(name: str) -> bool:
    return (name.startswith((".", "~$")) and name not in (".", "..")) or name == "__MACOSX"


def find_files(path: Path, archives: ExitStack) -> list[File]:
    """Every file at or under `path`, in a fixed order. They can be read until `archives` is closed."""
    if not path.is_dir():
        return _expanded(_on_disk(path, named=True), archives, 0)
    found = []
    for folder, folders, names in os.walk(path, onerror=_unlisted, followlinks=True):
        here = Path(folder)
        above = {parent.resolve() for parent in (here, *here.parents)}  # a link to one would never end
        folders[:] = in_order(n for n in folders if not _hidden(n) and (here / n).resolve() not in above)
        for name in in_order(names):
            if not _hidden(name):
                found += _expanded(_on_disk(here / name, named=False), archives, 0)
    return found


def _unlisted(error: OSError) -> None:
    with _reading(error.filename):
        raise error


def whole_path(path: Path) -> PurePosixPath:
    return PurePosixPath(Path(os.path.normpath(path.absolute())).as_posix())


def _on_disk(path: Path, named: bool) -> File:
    whole = whole_path(path)
    with _reading(str(path)):
        size = path.stat().st_size
        if path.is_file():
            return File(str(path), whole, size, lambda: path.open("rb"), named)
        content = path.read_bytes() if named else b""  # a pipe can be read only once
        return File(str(path), whole, len(content), partial(io.BytesIO, content), named)


def _expanded(file: File, archives: ExitStack, depth: int) -> list[File]:
    head = file.head(512)
    is_zip = head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not (is_zip or head[257:262] == b"ustar") or file.suffix in _DOCUMENTS:
        return [file]
    if depth == _MAX_NESTING:
        raise InputError(f"{file.source} is nested in {depth} other archives.", "Unpack them first.")
    with _reading(file.source):
        members = _zip_members(file, archives, depth) if is_zip else _tar_members(file)
    folder = file.path.with_name(file.stem or file.path.name)
    found = []
    for name in in_order(members):
        parts = [part for part in name.replace("\\", "/").split("/") if part not in ("", ".", "..")]
        if parts and not any(map(_hidden, parts)):
            member = File("/".join([file.source, *parts]), folder.joinpath(*parts), *members[name])
            found += _expanded(member, archives, depth + 1)
    return found


_Members = dict[str, tuple[int, Callable[[], IO[bytes]]]]


def _zip_members(file: File, archives: ExitStack, depth: int) -> _Members:
    # Seeking back in a compressed stream starts it again, so a zip that is itself packed is held in memory.
    packed = depth > 0 or file.path.suffix.lower() in (".gz", ".xz", ".bz2")
    stream = io.BytesIO(file.read()) if packed else archives.enter_context(file.open())
    archive = archives.enter_context(zipfile.ZipFile(stream))
    entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    check_unpacked(file.source, sum(entry.file_size for entry in entries), file.size)
    return {entry.filename: (entry.file_size, partial(archive.open, entry)) for entry in entries}


def _tar_members(file: File) -> _Members:
    members: _Members = {}
    unpacked = 0
    with file.open() as stored, tarfile.open(fileobj=_decompressed(stored), mode="r|") as archive:
        for entry in archive:
            unpacked += entry.size
            check_unpacked(file.source, unpacked, file.size)
            if entry.isfile() and (content := archive.extractfile(entry)):
                members[entry.name] = (entry.size, partial(io.BytesIO, content.read()))
    return members
