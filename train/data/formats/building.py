"""Tables from what a library has decoded: columns of values, or rows of cells."""

import csv
import io
import tempfile
import weakref
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hartool.arrays import Array
from hartool.blocks import is_long, lazy
from hartool.errors import InputError
from hartool.messages import counted
from hartool.train.data.files import File
from hartool.train.data.logs.limits import check_start
from hartool.train.data.options import DataOptions
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.columns import Gatherer, kind_for
from hartool.train.data.tables.dialect import check_columns, kind_of_cells
from hartool.train.data.tables.parse import parse
from hartool.train.data.tables.table import Kind, NoTableError, Table

Batch = Sequence[tuple[str, "Array | pd.Series[Any]"]]
"""Some rows of each column, under its heading."""
_HELD_BYTES = 1 << 22
_JUDGED = 60


def from_batches(file: File, batches: Iterable[Batch], request: Request | None = None) -> Table:
    """A row's number stands for its line. Without a `request`, the table is one of labels that no option is for."""
    options = request.options if request else DataOptions()
    gatherers: list[Gatherer] = []
    rows = checked = 0
    for batch in batches:
        cells = [pd.Series(values, copy=False) for _, values in batch]
        if not cells or not len(cells[0]):
            continue
        if request and rows and not checked:
            check_start(_table(file, [each.so_far() for each in gatherers], rows), request)
            checked = rows
        gatherers = gatherers or _gatherers(file, [heading for heading, _ in batch], cells, options)
        lines = np.arange(rows + 1, rows + 1 + len(cells[0]))
        for gatherer, own in zip(gatherers, cells, strict=True):
            gatherer.add(own, lines)
        rows += len(lines)
    if not rows:
        raise NoTableError(f"{file.source} has no rows.", "Check that the export finished.")
    return _table(file, gatherers, rows)


def _table(file: File, gatherers: Sequence[Gatherer], rows: int) -> Table:
    columns = tuple(gatherer.column() for gatherer in gatherers if gatherer.heading != "-")
    lines = lazy(rows, lambda start, stop: np.arange(start + 1, stop + 1, dtype=np.int32))
    return Table(
        file, columns, lines if is_long(*(column.values for column in columns)) else np.asarray(lines)
    )


def _gatherers(
    file: File, headings: Sequence[str], cells: Sequence["pd.Series[Any]"], options: DataOptions
) -> list[Gatherer]:
    check_columns(len(headings), file.source)
    if options.columns and len(options.columns) != len(headings):
        raise InputError(
            f"--columns names {len(options.columns)}, but {file.source} has {counted(len(headings), 'column')}.",
            "Name every column, with '-' for each to leave out.",
        )
    pattern = options.time_format if "%" in (options.time_format or "") else None
    return [
        Gatherer(
            file.source, heading, at + 1, kind_for(heading, at + 1, _kind(cells[at]), options), ".", pattern
        )
        for at, heading in enumerate(options.columns or headings)
    ]


def _kind(cells: "pd.Series[Any]") -> Kind:
    if cells.dtype.kind in "biufm":
        return "number"
    return (
        "clock"
        if cells.dtype.kind == "M"
        else kind_of_cells([str(cell) for cell in cells.dropna()[:_JUDGED]])
    )


class Sheet:
    """Rows of cells, read as the same table in text would be, with all that may stand above it."""

    def __init__(self) -> None:
        self._held = tempfile.SpooledTemporaryFile(_HELD_BYTES)  # noqa: SIM115 (closed below)
        weakref.finalize(self, self._held.close)
        self._text = io.StringIO()
        self._writer = csv.writer(self._text, delimiter="\t", lineterminator="\n")
        self.rows = 0

    def add(self, cells: Iterable[object]) -> None:
        self._writer.writerow(" ".join(cell.split()) if isinstance(cell, str) else cell for cell in cells)
        self.rows += 1
        if self._text.tell() > _HELD_BYTES // 16:
            self._flush()

    def _flush(self) -> None:
        self._held.write(self._text.getvalue().encode(errors="replace"))
        self._text.seek(0)
        self._text.truncate()

    def table(self, file: File, request: Request) -> Table:
        self._flush()
        self._held.seek(0)
        text = replace(file, open=lambda: self._held)
        options = replace(request.options, separator="tab", encoding="utf-8")
        return replace(
            parse(text, options, request.tally, check=lambda t: check_start(t, request)), file=file
        )
