"""Labels from Label Studio's export of time series: JSON, JSON-MIN or CSV."""

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import numpy as np

from hartool import limits
from hartool.errors import InputError
from hartool.progress import Advance
from hartool.train.data.files import File
from hartool.train.data.formats import decoding, reads
from hartool.train.data.formats.building import from_batches
from hartool.train.data.logs.intervals import AS_WRITTEN
from hartool.train.data.names import key
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.table import Table

_TAG = "timeserieslabels"
_UPLOADED = re.compile(r"^[0-9a-f]{8}-")
"""What the server puts before the name of a file."""
_FILE = re.compile(r"(?i)[^/\\=]+\.(csv|tsv|txt|json)(?=$|\?)")


@reads(
    lambda file, head: file.suffix in (".csv", ".tsv") and f'""{_TAG}""'.encode() in head,
    holds_anything=False,
)
def _exported_table(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    with decoding(file, "Label Studio's export"):
        csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_DOCUMENT_BYTES))
        text = io.StringIO(file.read().decode("utf-8-sig", "replace"), newline="")
        rows = csv.DictReader(text, delimiter=max(",;\t", key=text.getvalue().partition("\n")[0].count))
        tasks = [
            {name: json.loads(cell) if _TAG in cell else cell for name, cell in row.items()} for row in rows
        ]
        table = replace(table_of_tasks(file, tasks, request), holds_labels=True)
    advance(file.size)
    yield table


def is_task(record: dict[str, Any]) -> bool:
    return any(_regions(each) for each in _annotations(record))


def _annotations(task: dict[str, Any]) -> list[Any]:
    """The short forms have the regions of one annotation in the task itself."""
    full = task.get("annotations", task.get("completions"))
    if isinstance(full, list):
        return [each for each in full if isinstance(each, dict) and not each.get("was_cancelled")]
    return [task]


def _regions(annotation: dict[str, Any]) -> list[dict[str, Any]]:
    members = (
        each
        for own in annotation.values()
        if isinstance(own, list)
        for each in own[:100_000]
        if isinstance(each, dict)
    )
    values = (member.get("value", member) for member in members)
    return [value for value in values if isinstance(value, dict) and value.get(_TAG)]


def table_of_tasks(file: File, tasks: Sequence[dict[str, Any]], request: Request) -> Table:
    """Of a task that was labelled more than once, the last annotation counts."""
    regions: dict[object, tuple[str, list[dict[str, Any]]]] = {}
    for number, task in enumerate(tasks):
        for found in filter(None, map(_regions, _annotations(task))):
            identity = task.get("id", number)
            request.tally.note(
                "passed over {} of tasks that have a later one.",
                file.source,
                identity in regions,
                "annotation",
            )
            regions[identity] = _file_of(task, request), found
    rows = [(name, region) for name, own in regions.values() for region in own]
    if len(regions) > 1 and not all(name for name, _ in rows):
        raise InputError(
            f"{file.source} does not say which file each task is of.",
            "Export tasks whose data is a file, or one task.",
        )
    lasting = [
        (name, region)
        for name, region in rows
        if not region.get("instant") and region["start"] != region["end"]
    ]
    request.tally.warn(
        "did not use {} among its spans.", file.source, len(rows) - len(lasting) if lasting else 0, "instant"
    )
    rows = lasting or rows
    several = sum(len(region[_TAG]) > 1 for _, region in rows)
    request.tally.warn("took the first label of {} with several.", file.source, several, "region")
    batch = [
        (edge, np.array([str(region[edge]) for _, region in rows], object))
        for edge in ("start", "end")[: 1 + bool(lasting)]
    ]
    batch.append(
        ("label" if lasting else "event", np.array([str(region[_TAG][0]) for _, region in rows], object))
    )
    batch += [("file", np.array([name for name, _ in rows], object))] * bool(rows[0][0])
    table = from_batches(file, [batch])
    columns = (replace(c, unit=AS_WRITTEN) if c.kind == "number" else c for c in table.columns)
    return replace(table, columns=tuple(columns))


def _file_of(task: dict[str, Any], request: Request) -> str:
    """The server has changed its name, so it is looked for among the files in any spelling."""
    data = task.get("data")
    texts = [*(data if isinstance(data, dict) else task).values(), task.get("file_upload")]
    names = [match[0] for text in texts if isinstance(text, str) and (match := _FILE.search(unquote(text)))]
    present = {key(file.path.name): file.path.name for file in request.files}
    spellings = [own for name in names for own in (name, _UPLOADED.sub("", name))]
    return next(
        (present[key(own)] for own in spellings if key(own) in present), spellings[1] if names else ""
    )
