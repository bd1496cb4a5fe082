"""Reading a file as a table."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from hartool.arrays import Array, Ints
from hartool.errors import InputError
from hartool.messages import Tally
from hartool.progress import Advance
from hartool.system.spool import Spool
from hartool.train.data.files import File
from hartool.train.data.options import DataOptions
from hartool.train.data.tables.cells import SPACE, decimal_marks, split
from hartool.train.data.tables.columns import Gatherer, decimal_of, kind_for
from hartool.train.data.tables.dialect import Dialect, is_row, sampled, sniff
from hartool.train.data.tables.formats.arff import arff_dialect, is_arff
from hartool.train.data.tables.formats.monitor import rewriter
from hartool.train.data.tables.header import check_raw, stated_rate
from hartool.train.data.tables.rows import Sorter
from hartool.train.data.tables.table import NoTableError, Table
from hartool.train.data.tables.text import chunks

_FEW_LINES, _FEW_ROWS = 2, 800
_USUALLY_MISSING = ["", "nan", "NaN", "NA", "?", "null"]


def parse(
    file: File,
    options: DataOptions,
    tally: Tally,
    advance: Advance = lambda amount: None,
    check: Callable[[Table], None] = lambda start: None,
) -> Table:
    """If there is more to read, `check` is shown the start of the table, so that it can refuse the file early."""
    _check(options)
    pieces = chunks(file, options.encoding, tally, advance)
    first = next(pieces, b"")
    lines = first.decode().split("\n")[:-1]
    rewrite, names = rewriter(sampled(lines))
    if (rewritten := rewrite(first)) is not first:
        first, lines = rewritten, rewritten.decode().split("\n")[:-1]
    arff = is_arff(lines)
    if arff:
        dialect = arff_dialect(lines, file.source)
    else:
        dialect = sniff(lines, file.source, replace(options, columns=options.columns or names))
    if not options.rows:
        check_raw(dialect.preamble, file.source)
    if dialect.preamble:
        tally.note("passed over {} above the table.", file.source, len(dialect.preamble), "line")
    gatherers = _gatherers(dialect, lines, file.source, options, arff)
    sorter = Sorter(file.source, dialect, tally, dialect.start + 1)
    for at in range(dialect.below, 0 if arff else dialect.start):
        sorter.leave_out(lines[at], at + 1)
    body = first.split(b"\n", dialect.start)[-1]
    del lines
    numbers, rate = Spool(), stated_rate(dialect.preamble)
    for count, text in enumerate(filter(None, chain([body], map(rewrite, pieces)))):
        if count == 1 and len(rows := numbers.copy().array(np.int32)):
            start = tuple(gatherer.so_far().column() for gatherer in gatherers if gatherer.heading != "-")
            check(Table(file, start, rows, rate_hz=rate, arff=arff))
        numbers.add(_gather(text, sorter, gatherers))
    rows = numbers.array(np.int32)
    breaks = sorter.finish(rows)
    if not len(rows):
        raise NoTableError(f"{file.source} has no rows.", "Check that the export finished.")
    columns = tuple(gatherer.column() for gatherer in gatherers if gatherer.heading != "-")
    table = Table(file, columns, rows, breaks, rate, arff, sorter.lost)
    return _with_rate_row(table, tally)


def _check(options: DataOptions) -> None:
    if options.decimal not in (None, ".", ","):
        raise InputError(f"{options.decimal!r} cannot be a decimal mark.", "Give --decimal . or --decimal ,")
    if options.header_line is not None and options.header_line < 0:
        raise InputError("--header-line is negative.", "Count lines from 1, or give 0 for no header.")


def _gatherers(
    dialect: Dialect, lines: Sequence[str], source: str, options: DataOptions, arff: bool
) -> list[Gatherer]:
    rows = lines[dialect.start :]
    plain = dialect.separator == "," and dialect.quote not in "".join(rows)  # so no cell has a comma to judge
    looked_at = rows[:_FEW_LINES] if plain else sampled(rows)
    sample = [(line, split(line, dialect.separator, dialect.quote)) for line in looked_at]
    sample = [
        (line, row) for line, row in sample if len(row) == len(dialect.kinds) and is_row(row, dialect.kinds)
    ]
    pattern = options.time_format if "%" in (options.time_format or "") else None
    kinds = [kind_for(dialect.headings[at], at + 1, seen, options) for at, seen in enumerate(dialect.kinds)]
    kinds[-1] = "text" if arff else kinds[-1]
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


def _gather(text: bytes, sorter: Sorter, gatherers: Sequence[Gatherer]) -> Ints:
    """Add the rows of `text` to the columns, and return their lines."""
    text, lines = sorter.rows(text)
    if not len(lines):
        return lines
    marks = {gatherer.decimal for gatherer in gatherers if gatherer.kind == "number"} - {None}
    usual = next(iter(marks)) if len(marks) == 1 else None
    if not (cells := _plain_cells(text, sorter.dialect, gatherers) if len(lines) <= _FEW_ROWS else None):
        frame = _frame(text, sorter, gatherers, "," if "," in marks else ".", lines)
        cells = [frame[at].to_numpy() for at in range(len(gatherers))]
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


def _plain_cells(text: bytes, dialect: Dialect, gatherers: Sequence[Gatherer]) -> list[Array] | None:
    """As `_frame`, which takes a millisecond to set up. None unless all numbers are plain, and nothing is quoted."""
    content, width = text.decode(), len(gatherers)
    cells = content.replace("\n", dialect.separator).split(dialect.separator)[:-1]
    odd = dialect.separator == SPACE or dialect.quote in content or len(cells) != width * content.count("\n")
    columns = []
    for at, gatherer in enumerate(gatherers):
        own = cells[at::width]
        if odd or (gatherer.kind == "number" and (gatherer.decimal == "," or "_" in "".join(own))):
            return None
        try:
            values = (
                np.array(own, float)
                if gatherer.kind == "number"
                else np.array(list(map(str.lstrip, own)), object)
            )
        except ValueError:
            return None
        columns.append(values)
    return columns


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
    start, rate, first = np.array([column.head(3) for column in table.columns]).reshape(-1, 3).T
    if len(set(start)) != 1 or len(set(rate)) != 1 or not (start[0] > 1e9 and 0 < rate[0] < 1e4 > first[0]):
        return table
    tally.note("took the first two rows as the start time and the rate.", table.source)
    columns = tuple(replace(column, values=column.values[2:]) for column in table.columns)
    breaks = table.breaks[table.breaks > 2] - 2
    return replace(table, columns=columns, lines=table.lines[2:], breaks=breaks, rate_hz=float(rate[0]))
