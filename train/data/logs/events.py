"""Labels from a table of marks, each with one time or sample number: heartbeats, events, or where activities start."""

import re
from dataclasses import replace

import numpy as np

from hartool.arrays import Ints
from hartool.blocks import count_rows
from hartool.errors import InputError
from hartool.messages import Tally
from hartool.recording import UNLABELLED
from hartool.train.data.ecg.aami import CLASS_OF, NOT_BEATS
from hartool.train.data.logs.intervals import OF_LABELS, Intervals, from_columns
from hartool.train.data.names import key
from hartool.train.data.tables.roles import role_named
from hartool.train.data.tables.table import Column, Table

_SAMPLE = r"(r|peak|rpeak|beat|qrs)?(samples?(no|nr|num|number|index|idx)?)"
_PLACE = r"(r|peaks?|rpeaks?|beats?|qrs)?(index|idx|position|pos|location|loc)?"
_SYMBOL = r"(beat)?(symbol|type|class|label)|beat|aami"
_INSTANTS = re.compile(r"(?i)event|gesture|fall|tap|step")
_END = re.compile(r"(?i)(.*[\W_])?(stop|end|ends|done|finish)|(stop|end)[\W_].*")
"""A mark that only ends the activity before it."""
_WIDTH = 1e-3
"""An event is an interval this short, so that its clock is found in the same way."""


def is_events(table: Table, named: bool) -> bool:
    """A table that the user has not `named` as labels must hold no readings."""
    roles = {role_named(column.name) for column in table.columns}
    if {"end", "duration"} & roles or (not table.headed and len(table.columns) != 2):
        return False
    label, place = _label(table), time_of(table)
    if not (label and place):
        return False
    others = [c for c in table.columns if c.kind == "number" and c is not place]
    readings = [c for c in others if not role_named(c.name) and (c.name or not table.headed)]
    rising = count_rows(lambda block: np.diff(block) > 0, place.values, 1) >= 0.9 * (len(place.values) - 1)
    marked = table.headed or bool(re.search(OF_LABELS, table.file.path.name.lower()))
    return named or (rising and marked and not readings)


def events_of(table: Table, label: Column | None = None) -> Intervals:
    label, place = label or _label(table), time_of(table)
    assert label
    assert place
    if np.isnan(place.values).any():
        raise InputError(
            f"{table.source}, line {table.lines[np.isnan(place.values).argmax()]}: {place.title} is not a time.",
            "Give a sample number, seconds, or a date and time.",
        )
    timed = place.kind == "clock" or place.unit or role_named(place.name) in ("time", "start")
    if not timed and (place.values % 1 == 0).all():
        place = replace(place, name="sample")
    edges = np.column_stack([place.values, place.values + _WIDTH])
    return replace(from_columns(table, place, edges, label), events=True)


def marks_of(table: Table, meant: str | None, tally: Tally) -> Intervals:
    """`meant` is what the user has said that they are."""
    marks = events_of(table)
    if meant == "instants" or (meant is None and _are_beats(marks)):
        return marks
    order = np.lexsort([marks.edges[:, 0], _owners(marks)])
    same_owner = np.diff(_owners(marks)[order]) == 0
    repeats = ((np.diff(marks.labels[order]) == 0) & same_owner).sum()
    named = _INSTANTS.search(f"{table.file.path.name} {' '.join(column.name for column in table.columns)}")
    if meant is None and (named or repeats > len(order) // 10 or len(marks.classes) < 2 < len(order)):
        tally.note(
            "took each mark as one instant. If activities start there, give --marks starts.", table.source
        )
        return marks
    text = "took each mark as the start of an activity, up to the next. For events, give --marks instants."
    tally.note(text, table.source, meant is None)
    onward = np.full(len(order), -1)
    onward[order[:-1][same_owner]] = order[1:][same_owner]
    ends = np.array([*(bool(_END.fullmatch(name)) for name in marks.classes), True])
    labels = np.where(ends[marks.labels], UNLABELLED, marks.labels)
    return replace(marks, labels=labels, used=labels == UNLABELLED, events=False, onward=onward)


def _are_beats(marks: Intervals) -> bool:
    symbols = set(marks.classes) <= CLASS_OF.keys() | NOT_BEATS
    return symbols or bool(
        re.search(r"(?i)beat|qrs|peak", f"{marks.table.file.path.name} {marks.start.name}")
    )


def _owners(marks: Intervals) -> Ints:
    """A number for each row, the same for those of one file and subject."""
    owners = np.zeros(len(marks.labels), np.int64)
    for groups in (marks.files, marks.subjects):
        owners *= len(groups) + 1
        for number, rows in enumerate(groups.values()):
            owners[rows] += number
    return owners


def _label(table: Table) -> Column | None:
    labels = [c for c in table.columns if role_named(c.name) == "label"]
    texts = [c for c in table.columns if c.kind == "text" and not c.empty and not role_named(c.name)]
    symbols = [c for c in texts if re.fullmatch(_SYMBOL, key(c.name))]
    return next(iter([*labels, *symbols, *texts]), None)


def time_of(table: Table) -> Column | None:
    """Sample numbers are exact, so they come before times. A column named index may only count rows."""
    numbers = [c for c in table.columns if c.kind != "text" and not c.empty and role_named(c.name) != "label"]
    samples = [c for c in numbers if re.fullmatch(_SAMPLE, key(c.name))]
    times = [c for c in numbers if c.kind == "clock" or role_named(c.name) in ("time", "start")]
    places = [c for c in reversed(numbers) if re.fullmatch(_PLACE, key(c.name))]
    return next(iter([*samples, *times, *places]), None)
