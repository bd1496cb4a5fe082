"""Edge Impulse's export: samples in its data acquisition format, and their labels and split in `info.labels`."""

import json
import posixpath
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from hartool.arrays import Array
from hartool.blocks import lazy, loaded
from hartool.errors import InputError
from hartool.train.data.files import File
from hartool.train.data.formats import decoding
from hartool.train.data.formats.building import from_batches
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.roles import role_named
from hartool.train.data.tables.table import Column, Table

CATALOGUE = "info.labels"
TESTING = "testing"
"""An export has no wearers, so its categories stand as subjects, and this one is the official test."""
_CATEGORIES = ("training", "validation", TESTING)
_NO_UNIT = ("", "n/a")


def is_acquisition(document: Any) -> bool:
    payload = document.get("payload") if isinstance(document, dict) else None
    return isinstance(payload, dict) and {"interval_ms", "sensors", "values"} <= payload.keys()


def table_of_acquisition(file: File, document: Any, request: Request) -> Table:
    """Without a catalogue, a file's label is its name up to the first dot, and its category is its folder."""
    payload = document["payload"]
    headings = [
        str(sensor["name"])
        + f" [{sensor.get('units')}]" * (str(sensor.get("units") or "").lower() not in _NO_UNIT)
        for sensor in payload["sensors"]
    ]
    values = np.array(payload["values"], float).reshape(len(payload["values"]), len(headings))
    table = from_batches(file, [list(zip(headings, values.T, strict=True))], request)
    table = replace(table, rate_hz=float(f"{1000 / payload['interval_ms']:.6g}"))
    if (category := file.path.parent.name) not in _CATEGORIES:
        return table
    return _described(table, {"category": category, "label": {"type": "label", "label": file.stem}})


def catalogued(tables: Sequence[Table], request: Request) -> list[Table]:
    """Each with what the catalogues among the files say of it."""
    entries: dict[PurePosixPath, tuple[File, Any]] = {}
    for file in (file for file in request.files if file.path.name == CATALOGUE):
        with decoding(file, "Edge Impulse's labels"):
            for entry in json.loads(file.read())["files"]:
                path = posixpath.normpath(file.path.parent / entry["path"].replace("\\", "/"))
                entries[PurePosixPath(path)] = file, entry
    described = []
    for table in tables:
        file, entry = entries.get(table.file.path, (table.file, None))
        with decoding(file, "Edge Impulse's labels"):
            described.append(_described(table, entry) if entry else table)
    lacking = sorted(entries.keys() - {file.path for file in request.files})
    if lacking:
        text = "it lists {} that the export lacks, such as {each}."
        request.tally.warn(text, entries[lacking[0]][0].source, len(lacking), "file", each=[lacking[0].name])
    return described


def _described(table: Table, entry: Any) -> Table:
    label, rows = entry.get("label") or {}, len(table.lines)
    spans = [(str(label["label"]), 0, rows)] if label.get("type") == "label" else []
    if label.get("type") == "multi-label":
        spans = [
            (str(each["label"]), int(each["startIndex"]), int(each["endIndex"]) + 1)
            for each in label["labels"]
        ]
        spans = _in_rows(spans, table)
    said = {
        "label": spans,
        "subject": [(category, 0, rows)] if (category := entry.get("category")) in _CATEGORIES else [],
    }
    own = [
        column
        for column in table.columns
        if role_named(column.name) != "label" or not (column.added or spans)
    ]
    own = [column for column in own if not column.added]
    added = [
        _column(name, spans, table, len(own) + at + 1)
        for at, (name, spans) in enumerate(said.items())
        if spans
    ]
    return replace(table, columns=(*own, *added))


def _in_rows(spans: list[tuple[str, int, int]], table: Table) -> list[tuple[str, int, int]]:
    """The maker's pages call the indices samples in one place, and milliseconds in another."""
    rows, last = len(table.lines), max((stop for _, _, stop in spans), default=0)
    if last <= rows + 1:
        return spans
    if not table.rate_hz or last * table.rate_hz / 1000 > rows + 1:
        raise InputError(
            f"The labels of {table.source} reach to {last - 1:,}, but it has {rows:,} samples.",
            "Export the data again.",
        )
    return [
        (name, round(start * table.rate_hz / 1000), round(stop * table.rate_hz / 1000))
        for name, start, stop in spans
    ]


def _column(name: str, spans: Sequence[tuple[str, int, int]], table: Table, number: int) -> Column:
    texts = ("", *dict.fromkeys(text for text, _, _ in spans))

    def read(start: int, stop: int) -> Array:
        codes = np.zeros(stop - start, np.int32)
        for text, first, end in spans:
            codes[max(first - start, 0) : max(end - start, 0)] = texts.index(text)
        return codes

    values = lazy(len(table.lines), read)
    return Column(
        name,
        "",
        number,
        "text",
        loaded(values) if isinstance(table.lines, np.ndarray) else values,
        texts,
        added=True,
    )
