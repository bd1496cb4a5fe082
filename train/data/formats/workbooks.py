"""Spreadsheets, through `python-calamine`. Each sheet is read as it would be if it were saved as text."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from hartool import limits
from hartool.errors import InputError
from hartool.progress import Advance
from hartool.train.data.files import File, check_unpacked
from hartool.train.data.formats import decoding, library, reads
from hartool.train.data.formats.building import Sheet
from hartool.train.data.logs.paths import sensor_in
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.table import NoTableError, Table

_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_CONTAINERS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ABOUT = re.compile(r"(?i)meta|readme|info|notes|about")
_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


@reads(lambda file, head: file.suffix in _SUFFIXES and head.startswith(_CONTAINERS))
def _workbook(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    calamine, sheets = library("python_calamine", file, "python-calamine"), {}
    content = file.read()
    with decoding(file, "a workbook"):
        if content.startswith(b"PK"):
            _check_size(file, content)
        workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            own, sheet = workbook.get_sheet_by_name(name), Sheet()
            for row in own.iter_rows() if own.height else ():
                sheet.add(map(_text, row))
            if sheet.rows:
                sheets[name] = sheet
    advance(file.size)
    sheets = {name: sheet for name, sheet in sheets.items() if not _ABOUT.match(name)} or sheets
    tables = []
    for name, sheet in sheets.items():
        part = file.part(name) if len(sheets) > 1 else file
        try:
            table = sheet.table(part, request)
        except NoTableError:
            request.tally.note("passed over, as it has no rows of readings.", part.source, len(sheets) > 1)
            continue
        sensor = sensor_in(name) if len(sheets) > 1 else ""
        tables.append(replace(table, file=replace(part, path=file.path), sensor=sensor) if sensor else table)
    if not tables:
        raise NoTableError(f"{file.source} has no sheet with rows of numbers.", "Give one sample a row.")
    yield from tables


def _check_size(file: File, content: bytes) -> None:
    """The library holds every cell between the outermost ones, be it empty or not."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked(file.source, sum(entry.file_size for entry in archive.infolist()), len(content))
        for name in (name for name in archive.namelist() if re.search(r"sheets/[^/]+\.xml$", name)):
            width = height = 0
            with archive.open(name) as member:
                while cells := _CELL.findall(member.read(1 << 22)):
                    letters = max({letters for letters, _ in cells}, key=lambda own: (len(own), own))
                    width = max(width, sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1])))
                    height = max(height, *(int(row) for _, row in cells))
            if width * height > limits.MAX_SHEET_CELLS:
                raise InputError(
                    f"{file.source} has a sheet of {height:,} rows and {width:,} columns; the limit is "
                    f"{limits.MAX_SHEET_CELLS:,} cells.",
                    "Save it as CSV.",
                )


def _text(cell: object) -> object:
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="milliseconds")
    if isinstance(cell, date):  # midnight comes as a date
        return f"{cell}T00:00:00.000"
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
