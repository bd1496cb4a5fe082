"""NumPy's .npy and .npz. Pickled objects in them are never loaded."""

import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import prod
from typing import IO

import numpy as np

from hartool import limits
from hartool.arrays import Array
from hartool.blocks import is_long, lazy, loaded, mapped, spans
from hartool.errors import InputError
from hartool.messages import listed
from hartool.progress import Advance
from hartool.system.spool import Spool
from hartool.train.data.files import BLOCK_BYTES, File, check_unpacked
from hartool.train.data.formats import decoding, reads
from hartool.train.data.formats.building import Batch, from_batches
from hartool.train.data.names import key
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.dialect import check_columns
from hartool.train.data.tables.roles import role_named
from hartool.train.data.tables.table import NoTableError, Table

_RATE = re.compile(r"fs|sr|sfreq|(sampl[a-z]*)?(rate|freq|frequency)(hz)?")
_NAMES = re.compile(r"(channel|column|ch|feature)(s|names)|names|axes")
_PLAIN = re.compile(r"x|data|samples|signals?|values|features|windows|arr\d+|")
_ROWS = 1 << 16


@reads(lambda file, head: head.startswith(b"\x93NUMPY"))
def _npy(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    with decoding(file, ".npy"), file.content() as content:
        array = _array(content, file)
    advance(file.size)
    yield _table(file, {"": array}, request)


@reads(lambda file, head: file.suffix == ".npz" and head.startswith(b"PK"))
def _npz(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    arrays = {}
    with decoding(file, ".npz"), file.seekable() as stored, zipfile.ZipFile(stored) as archive:
        check_unpacked(file.source, sum(entry.file_size for entry in archive.infolist()), file.size)
        for entry in archive.infolist():
            with archive.open(entry) as content:
                arrays[entry.filename.removesuffix(".npy")] = _array(content, file)
            advance(entry.compress_size)
    yield _table(file, arrays, request)


def _array(content: IO[bytes], file: File) -> Array:
    version = np.lib.format.read_magic(content)
    read_header = (
        np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    )
    shape, by_column, dtype = read_header(content)
    if dtype.hasobject:
        raise InputError(
            f"{file.source} holds Python objects, which cannot be loaded without running code.",
            "Save arrays of numbers or of str, as in np.array(labels, dtype=str).",
        )
    left, spool = prod(shape) * dtype.itemsize, Spool()
    check_unpacked(file.source, left, left)
    if min(shape, default=1) < 1 or not dtype.itemsize:
        return np.zeros(0)
    while left:
        wanted = min(left, max(BLOCK_BYTES // dtype.itemsize, 1) * dtype.itemsize)
        if len(block := content.read(wanted)) < wanted:
            raise ValueError("it is cut short")
        spool.add(np.frombuffer(block, dtype))
        left -= wanted
    flat, width = spool.array(), prod(shape[1:])
    if by_column and len(shape) == 2 and width <= limits.MAX_FEATURES:
        return mapped(
            lambda *own: np.stack(own, axis=1),
            *(flat[at * shape[0] : (at + 1) * shape[0]] for at in range(width)),
        )
    if not is_long(flat) or by_column or not shape or width > _ROWS:
        return loaded(flat).reshape(shape, order="F" if by_column else "C")
    return lazy(
        shape[0], lambda start, stop: loaded(flat[start * width : stop * width]).reshape(-1, *shape[1:])
    )


def _table(file: File, arrays: Mapping[str, Array], request: Request) -> Table:
    """Arrays of one length are its columns. Others may be the rate, or the names of the channels."""
    rates = [
        float(a.flat[0])
        for n, a in arrays.items()
        if _RATE.fullmatch(key(n)) and prod(a.shape) == 1 and a.dtype.kind in "iuf"
    ]
    names: list[str] = next(
        (
            loaded(a).astype(str).tolist()
            for n, a in arrays.items()
            if _NAMES.fullmatch(key(n)) and a.ndim == 1
        ),
        [],
    )
    series = {
        n: a
        for n, a in arrays.items()
        if a.ndim and len(a) and not (_NAMES.fullmatch(key(n)) or _RATE.fullmatch(key(n)))
    }
    if not series:
        raise NoTableError(
            f"{file.source} has no array of readings.", "Save one of shape (samples, channels)."
        )
    largest = max(series, key=lambda name: prod(series[name].shape))
    if (main := series[largest]).ndim > 3 or main.dtype.kind == "c":
        raise InputError(
            f"{file.source} has an array of {main.dtype} with the shape {main.shape}.",
            "Save real numbers as (samples, channels), or as (windows, samples, channels).",
        )
    if (
        main.ndim > 1
        and not request.options.rows
        and main.shape[-2] <= limits.MAX_CHANNELS < main.shape[-1]
        and main.shape[-2] not in {len(a) for a in series.values() if a is not main}
    ):
        request.tally.note("took the shorter side of its array as the channels.", file.source)
        main = series[largest] = np.swapaxes(loaded(main), -1, -2)
    if others := [name for name, array in series.items() if len(array) != len(main)]:
        if any(series[name].ndim == main.ndim > 1 for name in others):
            shapes = listed(f"{name} {array.shape}" for name, array in series.items())
            raise InputError(
                f"{file.source} has arrays of different lengths: {shapes}.",
                "Save each recording or set in a file of its own.",
            )
        request.tally.note("did not use {each}, of another length.", file.source, len(others), each=others)
    series = {name: array for name, array in series.items() if name not in others}
    check_columns(sum(array.shape[-1] if array.ndim > 1 else 1 for array in series.values()), file.source)
    length = main.shape[1] if main.ndim == 3 else 1
    with decoding(file, "arrays of samples"):
        parts = (
            {n: loaded(a[start:stop]) for n, a in series.items()}
            for start, stop in spans(main, max(_ROWS // length, 1))
        )
        batches = (
            _batch(part, names, length, number * max(_ROWS // length, 1)) for number, part in enumerate(parts)
        )
        return replace(from_batches(file, batches, request), rate_hz=rates[0] if rates else None)


def _batch(arrays: Mapping[str, Array], names: list[str], length: int, first: int) -> Batch:
    """With a `length`, each row is a window of so many samples, and `first` is the number of the first."""
    batch: list[tuple[str, Array]] = []
    wide = any(array.ndim > 1 and array.shape[-1] > 1 for array in arrays.values())
    for name, given in arrays.items():
        array = given.astype(given.dtype.newbyteorder("="))
        labels = role_named(name) == "label" or (wide and name.lower() == "y" and "z" not in arrays)
        if (
            labels
            and array.ndim == 2
            and array.shape[1] > 1
            and np.isin(array, (0, 1)).all()
            and (array.sum(axis=1) == 1).all()
        ):
            array = array.argmax(axis=1)  # one-hot
        if length > 1:
            array = (
                array.reshape(-1, *array.shape[2:])
                if array.shape[1:2] == (length,)
                else np.repeat(array, length, 0)
            )
        if array.dtype.names:
            batch += [(field, array[field]) for field in array.dtype.names]
        elif array.ndim == 1 or array.shape[1] == 1:
            batch.append(("label" if labels else name, array.ravel()))
        else:
            batch += zip(_headings(name, array.shape[1], names), array.T, strict=True)
    windows = len(next(iter(arrays.values())))
    return batch + [("take", np.repeat(first + np.arange(windows), length))] * (length > 1)


def _headings(name: str, width: int, names: list[str]) -> list[str]:
    if len(names) == width:
        return names
    if _PLAIN.fullmatch(key(name)):
        return [""] * width
    return [f"{name}_{part}" for part in ("xyz" if width == 3 else range(1, width + 1))]
