"""Arrays that are too long for memory, and working through any array a block of rows at a time.

A `LongArray` goes wherever an array is expected. Its slices and columns stay long, and the functions here read it
block by block. NumPy's own functions give the right answer too, but read all of it first.
"""

from collections.abc import Callable, Iterator, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from hartool.arrays import Array, Ints

BLOCK_VALUES = 1 << 18
Reader = Callable[[int, int], Array]
"""Gives the rows from a start to before a stop."""


class LongArray(NDArrayOperatorsMixin):
    """It cannot be written to."""

    def __init__(self, shape: tuple[int, ...], dtype: np.dtype[Any], read: Reader) -> None:
        self.shape, self.dtype, self.ndim, self.read = shape, dtype, len(shape), read

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        whole = np.empty(self.shape, dtype or self.dtype)
        for start, stop in spans(whole):
            whole[start:stop] = self.read(start, stop)
        return whole

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        return getattr(ufunc, method)(*map(loaded, inputs), **keywords)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(np.asarray(self), name)

    def __iter__(self) -> Iterator[Any]:
        return (row for _, block in blocks(_as_array(self)) for row in block)

    def __reduce__(self) -> tuple[Any, ...]:
        return np.asarray, (np.asarray(self),)

    def __getitem__(self, key: Any) -> Any:
        rows, *rest = key if isinstance(key, tuple) else (key,)
        if isinstance(rows, slice):
            part = self._every(range(len(self))[rows])
            return mapped(lambda block: block[(slice(None), *rest)], part) if rest else part
        rows = np.asarray(rows)
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.intp)
        wanted, places = np.unique(np.where(rows < 0, rows + len(self), rows), return_inverse=True)
        return self._gathered(wanted)[(places.reshape(rows.shape), *rest)]

    def _every(self, rows: range) -> Array:
        def read(start: int, stop: int) -> Array:
            own = rows[start:stop]
            if rows.step == 1 and own:
                return self.read(own.start, own.stop)
            ascending = self._gathered(np.sort(np.arange(own.start, own.stop, own.step)))
            return ascending[:: 1 if rows.step > 0 else -1]

        return _as_array(LongArray((len(rows), *self.shape[1:]), self.dtype, read))

    def _gathered(self, rows: Ints) -> Array:
        """`rows` rise."""
        if len(rows) and not 0 <= rows[0] <= rows[-1] < len(self):
            raise IndexError(f"rows {rows[0]} to {rows[-1]} of {len(self)}")
        groups = np.split(rows, np.flatnonzero(np.diff(rows // block_rows(_as_array(self)))) + 1)
        parts = [self.read(int(own[0]), int(own[-1]) + 1)[own - own[0]] for own in groups if len(own)]
        return np.concatenate([np.empty((0, *self.shape[1:]), self.dtype), *parts])


def _as_array(array: Any) -> Array:
    typed: Array = array
    return typed


def lazy(length: int, read: Reader) -> Array:
    """A long array whose rows are computed whenever they are asked for."""
    first = read(0, min(length, 1))
    return _as_array(LongArray((length, *first.shape[1:]), first.dtype, read))


def is_long(*arrays: object) -> bool:
    return LongArray in map(type, arrays)


def loaded(array: Array) -> Array:
    return np.asarray(array) if is_long(array) else array


def in_blocks(array: Array) -> Array:
    """As a long array if it has more than a block, so that what is computed from it is never held whole."""
    if is_long(array) or len(array) <= block_rows(array):
        return array
    return lazy(len(array), lambda start, stop: array[start:stop])


def block_rows(array: Array) -> int:
    return max(BLOCK_VALUES // max(prod(array.shape[1:]), 1), 16)


def spans(array: Array, rows: int | None = None) -> list[tuple[int, int]]:
    """The start and the stop of each block."""
    rows = rows or block_rows(array)
    return [(start, min(start + rows, len(array))) for start in range(0, len(array), rows)]


def blocks(array: Array, overlap: int = 0) -> Iterator[tuple[int, Array]]:
    """Each block and its first row. It runs on into the next for `overlap` rows."""
    if not is_long(array) and 0 < array.size <= BLOCK_VALUES:
        return iter([(0, array)])
    return ((start, loaded(array[start : stop + overlap])) for start, stop in spans(array))


def mapped(function: Callable[..., Array], *arrays: Array) -> Array:
    """`function` of arrays of one length. Each row of its result must follow from the same row of theirs."""
    if not is_long(*arrays):
        return function(*arrays)
    return lazy(len(arrays[0]), lambda start, stop: function(*(_rows(a, start, stop) for a in arrays)))


def _rows(array: Any, start: int, stop: int) -> Array:
    return _as_array(array.read(start, stop) if isinstance(array, LongArray) else array[start:stop])


def joined(arrays: Sequence[Array]) -> Array:
    """End to end."""
    if len(arrays) == 1:
        return arrays[0]
    if not is_long(*arrays):
        return np.concatenate(arrays)
    edges = np.cumsum([0, *map(len, arrays)])

    def read(start: int, stop: int) -> Array:
        first = min(int(np.searchsorted(edges, start, "right")), len(arrays)) - 1
        owners = range(first, max(int(np.searchsorted(edges, stop)), first + 1))
        starts, stops = (
            np.clip(row - edges[owners], 0, np.diff(edges[first : owners.stop + 1])) for row in (start, stop)
        )
        return np.concatenate(
            [_rows(arrays[at], int(a), int(b)) for at, a, b in zip(owners, starts, stops, strict=True)]
        )

    return lazy(int(edges[-1]), read)


def patched(array: Array, rows: Ints, values: Array | float, column: int | None = None) -> Array:
    """A copy with other `values` in `rows`, which rise."""
    new = np.broadcast_to(values, rows.shape)

    def read(start: int, stop: int) -> Array:
        block, own = _rows(array, start, stop).copy(), slice(*np.searchsorted(rows, [start, stop]))
        (block[:, column] if column is not None else block)[rows[own] - start] = new[own]
        return block

    return lazy(len(array), read) if is_long(array) else read(0, len(array))


def rows_where(test: Callable[[Array], Array], array: Array, overlap: int = 0) -> Ints:
    """With an `overlap`, `test` gives so many flags fewer than it takes rows, as `np.diff` does."""
    found = (start + np.flatnonzero(test(block)) for start, block in blocks(array, overlap))
    return np.concatenate([np.zeros(0, np.intp), *found])


def any_row(test: Callable[[Array], Array], array: Array, overlap: int = 0) -> bool:
    return any(test(block).any() for _, block in blocks(array, overlap))


def count_rows(test: Callable[[Array], Array], array: Array, overlap: int = 0) -> int:
    return sum(int(np.count_nonzero(test(block))) for _, block in blocks(array, overlap))


def counts_of(indices: Ints, kinds: int, least: int = 0) -> Ints:
    """How often each of so many `kinds` stands in `indices`, which count from `least`."""
    found = (np.bincount(block - least, minlength=kinds) for _, block in blocks(indices))
    return sum(found, np.zeros(kinds, np.int64))


def changes(array: Array) -> Ints:
    """The rows whose value is not that of the row before."""
    return rows_where(lambda block: block[1:] != block[:-1], array, 1) + 1


def excerpts(array: Array, rows: int, count: int = 16) -> list[Array]:
    """All of it or, if it has more than `rows`, `count` stretches from all over that together have so many."""
    if len(array) <= rows:
        return [array]
    length = max(rows // count, 1)
    return [array[start : start + length] for start in np.linspace(0, len(array) - length, count, dtype=int)]
