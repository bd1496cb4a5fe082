"""Keeping what is read from long recordings in temporary files, so that memory does not grow with their length."""

import copy
import tempfile
import threading
import weakref
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf, prod
from typing import Any

import numpy as np

from hartool import blocks
from hartool.arrays import Array
from hartool.errors import InputError

STREAMING_BYTES = 24 << 20
"""What a command that only passes through its data keeps of it in memory."""
TRAINING_BYTES = 768 << 20
_FILE_BYTES = 256 << 20
"""A file's space is free again when no array has rows in it."""

_allowance: ContextVar[list[float] | None] = ContextVar("allowance", default=None)


@contextmanager
def spooling_beyond(size: float) -> Iterator[None]:
    """Within the block, spools hold `size` bytes between them in memory. Without it there is no limit."""
    token = _allowance.set([size])
    try:
        yield
    finally:
        _allowance.reset(token)


class _File:
    """It has no name, so that nothing stays behind however the run ends."""

    _newest: "weakref.ref[_File] | None" = None

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as its arrays)
        self._lock, self._size = threading.Lock(), 0
        weakref.finalize(self, self._file.close)

    @classmethod
    def store(cls, content: Array) -> tuple["_File", int]:
        try:
            if not (file := cls._newest and cls._newest()) or file._size > _FILE_BYTES:
                cls._newest = weakref.ref(file := cls())
            with file._lock:
                offset = file._file.seek(file._size)
                file._size += file._file.write(content.data)
                file._file.flush()
        except OSError as error:
            cls._newest = None
            raise InputError(
                f"Cannot keep the data in a temporary file: {error.strerror or error}.",
                "Long recordings need about 100 bytes a row of free disk. Set TMPDIR to a folder that has them.",
            ) from None
        return file, offset

    def fill(self, content: Array, offset: int) -> None:
        with self._lock:
            self._file.seek(offset)
            self._file.readinto(content.data)


class Spool:
    """Rows that arrive block by block. They stay in memory while the allowance lasts, and their `origin` is there."""

    def __init__(self, *origin: Array) -> None:
        self._spills = blocks.is_long(*origin)
        self._held = bytearray()  # grows in place, where a list of arrays would need the memory twice
        self._places: list[tuple[_File, int]] = []
        self._edges = [0]
        """The bytes before each of `_places`, and in all."""
        self._row: tuple[int, ...] = ()
        self._dtype: np.dtype[Any] | None = None

    def add(self, block: Array) -> None:
        block = np.ascontiguousarray(block, self._dtype)
        self._row, self._dtype = block.shape[1:], block.dtype
        content, left = block.reshape(-1).view(np.uint8), _allowance.get() or [inf]
        if not self._spills and len(content) <= left[0]:
            left[0] -= len(content)
            self._held += content.data
            return
        left[0] += len(self._held)
        for part in (np.frombuffer(self._held, np.uint8), content):
            if len(part):
                self._places.append(_File.store(part))
                self._edges.append(self._edges[-1] + len(part))
        self._spills, self._held = True, bytearray()

    def copy(self) -> "Spool":
        other = copy.copy(self)
        other._held, other._places, other._edges = self._held[:], self._places[:], self._edges[:]
        return other

    def array(self, dtype: Any = np.float64) -> Array:
        """`dtype` is for one that was given nothing."""
        dtype = np.dtype(self._dtype or dtype)
        width = dtype.itemsize * prod(self._row)
        if not self._places:
            return np.frombuffer(self._held, dtype).reshape(len(self._held) // max(width, 1), *self._row)

        def read(start: int, stop: int) -> Array:
            rows = np.empty((stop - start, *self._row), dtype)
            content, place = rows.reshape(-1).view(np.uint8), start * width
            while len(content):
                at = bisect_right(self._edges, place) - 1
                (file, offset), size = self._places[at], min(len(content), self._edges[at + 1] - place)
                file.fill(content[:size], offset + place - self._edges[at])
                content, place = content[size:], place + size
            return rows

        return blocks.lazy(self._edges[-1] // width, read)


def spooled(parts: Iterable[Array], *origin: Array) -> Array:
    spool = Spool(*origin)
    for part in parts:
        spool.add(part)
    return spool.array()


def computed(length: int, read: blocks.Reader, *origin: Array, rows: int = 1 << 16) -> Array:
    """The rows that `read` gives, each computed once."""
    return spooled((read(at, min(at + rows, length)) for at in range(0, max(length, 1), rows)), *origin)


def filled(length: int, value: int, *beside: Array) -> Array:
    """int32, which takes no room if it stands `beside` a long array."""
    if blocks.is_long(*beside):
        return blocks.lazy(length, lambda start, stop: np.full(stop - start, value, np.int32))
    return np.full(length, value, np.int32)
