"""Reading a file as a table."""

import io
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from hartool.arrays import Ints
from hartool.errors import InputError
from hartool.messages import Tally
from hartool.progress import Advance
from hartool.train.data.files import File
from hartool.train.data.names import channel_of
from hartool.train.data.options import DataOptions
from hartool.train.data.tables.cells import SPACE, decimal_marks, split
from hartool.train.data.tables.columns import Gatherer, decimal_of
from hartool.train.data.tables.dialect import Dialect, is_row, sampled, sniff
from hartool.train.data.tables.formats.arff import arff_dialect, is_arff
from hartool.train.data.tables.formats.monitor import rewriter
from hartool.train.data.tables.header import stated_rate
from hartool.train.data.tables.roles import is_chosen, role_named
from hartool.train.data.tables.rows import Sorter
from hartool.train.data.tables.table import Kind, NoTableError, Table
from hartool.train.data.tables.text import chunks

_USUALLY_MISSING = ["", "nan", "NaN", "NA", "?", "null"]


def parse(file: File, options: DataOptions, tally: Tally, advance: Advance = lambda amount: None) -> Table:
    _check(options)
    pieces = chunks(file, options.encoding, tally, advance)
    first = next(pieces, b"")
    rewrite, names = rewriter(sampled(first.decode().split("\n")))
    first = rewrite(first)
    lines = first.decode().split("\n")[:-1]
    arff = is_arff(lines)
    if arff:
        dialect = arff_dialect(lines, file.source)
    else:
        dialect = sniff(lines, file.source, replace(options, columns=options.columns or names))
    if dialect.preamble:
        tally.note("passed over {} above the table.", file.source, len(dialect.preamble), "line")
    gatherers = _gatherers(dialect, lines, file.source, options, arff)
    sorter = Sorter(file.source, dialect, tally, dialect.start + 1)
    for at in range(dialect.below, 0 if arff else dialect.start):
        sorter.leave_out(lines[at], at + 1)
    body = first.split(b"\n", dialect.start)[-1]
    del lines
    numbers = [_gather(text, sorter, gatherers) for text in chain([body], map(rewrite, pieces)) if text]
    rows = np.concatenate([np.zeros(0, np.int32), *numbers])
    breaks = sorter.finish(rows)
    if not len(rows):
        raise NoTableError(f"{file.source} has no rows.", "Check that the export finished.")
    columns = tuple(gatherer.column() for gatherer in gatherers if gatherer.heading != "-")
    table = Table(file, columns, rows, breaks, stated_rate(dialect.preamble), arff, sorter.lost)
    return _with_rate_row(table, tally)


def _check(options: DataOptions) -> None:
    if options.decimal not in (None, ".", ","):
        raise InputError(f"{options.decimal!r} cannot be a decimal mark.", "Give --decimal . or --decimal ,")
    if options.header_line is not None and options.header_line < 0:
        raise InputError("--header-line is negative.", "Count lines from 1, or give 0 for no header.")


def _gatherers(
    dialect: Dialect, lines: Sequence[str], source: str, options: DataOptions, arff: bool
) -> list[Gatherer]:
    sample = [
        (line, split(line, dialect.separator, dialect.quote)) for line in sampled(lines[dialect.start :])
    ]
    sample = [
        (line, row) for line, row in sample if len(row) == len(dialect.kinds) and is_row(row, dialect.kinds)
    ]
    pattern = options.time_format if "%" in (options.time_format or "") else None
    kinds = [_kind(dialect, at, options, arff) for at in range(len(dialect.kinds))]
    cells = [[row[at] for _, row in sample] if kind == "number" else [] for at, kind in enumerate(kinds)]
    proven = decimal_marks(chain.from_iterable(cells))[0] or ({"."} if dialect.separator == "," else set())
    usual = proven.pop() if len(proven) == 1 else None
    return [
        Gatherer(
            source,
            dialect.headings[at],
            at + 1,
            kind,
            options.decimal
            or decimal_of(cells[at], usual, source, lambda row: lines.index(sample[row][0]) + 1),
            pattern,
        )
        for at, kind in enumerate(kinds)
    ]


def _kind(dialect: Dialect, at: int, options: DataOptions, arff: bool) -> Kind:
    """Labels and subjects are names even where they look like numbers."""
    name = channel_of(dialect.headings[at]).name
    role = role_named(name)
    named = role in ("label", "subject") or any(
        is_chosen(choice, name, at + 1) for choice in (options.label_column, options.subject_column)
    )
    if named or (arff and at == len(dialect.kinds) - 1):
        return "text"
    timed = role in ("time", "start", "end") or is_chosen(options.time_column, name, at + 1)
    if "%" in (options.time_format or "") and (timed or (at == 0 and not name)):
        return "clock"
    return dialect.kinds[at]


def _gather(text: bytes, sorter: Sorter, gatherers: Sequence[Gatherer]) -> Ints:
    """Add the rows of `text` to the columns, and return their lines."""
    text, lines = sorter.rows(text)
    if not len(lines):
        return lines
    marks = {gatherer.decimal for gatherer in gatherers if gatherer.kind == "number"} - {None}
    usual = next(iter(marks)) if len(marks) == 1 else None
    frame = _frame(text, sorter, gatherers, "," if "," in marks else ".", lines)
    cells = [frame[at] for at in range(len(gatherers))]
    read = [gatherer.read(column, lines, usual) for gatherer, column in zip(gatherers, cells, strict=True)]
    kept = np.ones(len(lines), bool)
    suspects = np.flatnonzero(np.any([unread for _, unread in read], axis=0))
    texts = text.split(b"\n") if len(suspects) else []
    for at in suspects.tolist():
        line = texts[at].decode()
        if not is_row(split(line, sorter.dialect.separator, sorter.dialect.quote), sorter.dialect.kinds):
            sorter.message(line, int(lines[at]))
            kept[at] = False
    for gatherer, column, (values, unread) in zip(gatherers, cells, read, strict=True):
        gatherer.keep(values[kept], unread & kept, column, lines)
    return lines[kept]


def _frame(
    text: bytes, sorter: Sorter, gatherers: Sequence[Gatherer], decimal: str, lines: Ints
) -> pd.DataFrame:
    """Columns of plain numbers come back as numbers, and all others as text."""
    dialect = sorter.dialect
    numeric: list[Any] = [at for at, gatherer in enumerate(gatherers) if gatherer.kind == "number"]
    try:
        frame = pd.read_csv(
            io.BytesIO(text),
            sep=r"\s+" if dialect.separator == SPACE else dialect.separator,
            quotechar=dialect.quote,
            decimal=decimal,
            header=None,
            dtype={at: object for at, gatherer in enumerate(gatherers) if gatherer.kind != "number"},
            na_values=dict.fromkeys(numeric, _USUALLY_MISSING),
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    except (ValueError, OverflowError):
        frame = pd.DataFrame()
    if frame.shape == (len(lines), len(gatherers)):
        return frame
    # pandas and the csv module disagree on some stray quotes.
    rows = (split(line, dialect.separator, dialect.quote) for line in text.decode().split("\n")[:-1])
    return pd.DataFrame([(row + [""] * len(gatherers))[: len(gatherers)] for row in rows], dtype=object)


def _with_rate_row(table: Table, tally: Tally) -> Table:
    """Some wristbands write the start in every column of the first row, and the rate in the second."""
    if table.headed or len(table.lines) < 3 or any(column.kind != "number" for column in table.columns):
        return table
    start, rate, first = np.array([column.values[:3] for column in table.columns]).reshape(-1, 3).T
    if len(set(start)) != 1 or len(set(rate)) != 1 or not (start[0] > 1e9 and 0 < rate[0] < 1e4 > first[0]):
        return table
    tally.note("took the first two rows as the start time and the rate.", table.source)
    columns = tuple(replace(column, values=column.values[2:]) for column in table.columns)
    breaks = table.breaks[table.breaks > 2] - 2
    return replace(table, columns=columns, lines=table.lines[2:], breaks=breaks, rate_hz=float(rate[0]))
