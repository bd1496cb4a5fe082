"""Labels from a table of events, such as heartbeats: each row has a time or a sample number, and a label."""

import re
from dataclasses import replace

import numpy as np

from hartool.errors import InputError
from hartool.train.data.logs.intervals import OF_LABELS, Intervals, from_columns
from hartool.train.data.names import key
from hartool.train.data.tables.roles import role_named
from hartool.train.data.tables.table import Column, Table

_SAMPLE = r"(r|peak|rpeak|beat|qrs)?(samples?(no|nr|num|number|index|idx)?)"
_PLACE = r"(r|peaks?|rpeaks?|beats?|qrs)?(index|idx|position|pos|location|loc)?"
_SYMBOL = r"(beat)?(symbol|type|class|label)|beat|aami"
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
    rising = int((np.diff(place.values) > 0).sum()) >= 0.9 * (len(place.values) - 1)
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
