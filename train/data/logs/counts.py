"""True counts of steps or repetitions: a total for each file, or a mark for each cycle."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from hartool.errors import InputError
from hartool.messages import Tally, listed, shortened
from hartool.recording import UNLABELLED, Dataset, Recording, TrueCycles
from hartool.train.data.logs.events import events_of, time_of
from hartool.train.data.logs.intervals import LabelTarget, from_columns, labelled, target_at, targets_of
from hartool.train.data.names import key
from hartool.train.data.tables.roles import role_named
from hartool.train.data.tables.table import Column, Table

_TOTAL = r"(true|total|n|num|numberof)?(counts?|steps?|reps?|repetitions?|cycles?|strokes?|total)(count)?"
_FILE = r"(file|recording|source)?(name|path)?"
_FORMS = "Give it the columns file and count, or a column time with a row for each step or repetition."
_MILLISECONDS = 1e-3
"""Marks without a unit are tried in this one, and in seconds."""


def with_counts(dataset: Dataset, table: Table, tally: Tally) -> Dataset:
    """Each recording gets its `cycles`, also one that `table` says nothing of."""
    if dataset.is_table:
        raise InputError("Rows of features have no cycles to count.", "Leave --counts out.")
    if table.lost:
        raise InputError(
            f"{table.source}, line {table.lost[0]}: '{shortened(table.lost[1].strip())}' cannot be read.",
            _FORMS,
        )
    files: dict[str, list[Recording]] = {}
    for recording in dataset.recordings:
        files.setdefault(recording.source, []).append(recording)
    targets = {
        source: target_at([PurePosixPath(source.replace("\\", "/"))], _MILLISECONDS, own[0].origin_s, True)
        for source, own in files.items()
    }
    table, total = _with_roles(table)
    if total:
        rate = dataset.timebase.rate
        seconds = {source: sum(len(r.labels) for r in own) / rate for source, own in files.items()}
        known = {s: TrueCycles(count, seconds[s]) for s, count in _totals(table, total, targets).items()}
    else:
        known = _marks(table, dataset, files, targets, tally)
    if not known:
        tally.warn(
            f"it has counts for none of the files, such as {shortened(next(iter(files)), 120)}.", table.source
        )
    elif lacking := [source for source in files if source not in known]:
        tally.note("it has no count for {}: {each}.", table.source, len(lacking), "file", each=lacking)
    recordings = tuple(replace(r, cycles=known.get(r.source, TrueCycles())) for r in dataset.recordings)
    return replace(dataset, recordings=recordings)


def _with_roles(table: Table) -> tuple[Table, Column | None]:
    """`table` with its column of files called so, and its column of totals if it has no times."""
    if not table.headed:
        names = {(True, False): ("file", "count"), (False,): ("time",)}.get(
            tuple(c.kind == "text" for c in table.columns), ()
        )
        table = replace(
            table, columns=tuple(replace(c, name=n) for c, n in zip(table.columns, names, strict=False))
        )
    columns = [
        replace(c, name="file") if c.name and re.fullmatch(_FILE, key(c.name)) else c for c in table.columns
    ]
    table = replace(table, columns=tuple(columns))
    total = next((c for c in columns if re.fullmatch(_TOTAL, key(c.name))), None)
    if any(role_named(c.name) == "time" for c in columns) or (not total and time_of(table)):
        return table, None
    if not (total and any(role_named(c.name) == "take" for c in columns)):
        raise InputError(
            f"{table.source} is not a table of counts: it has {listed(c.title for c in columns)}.", _FORMS
        )
    return table, total


def _totals(table: Table, total: Column, targets: dict[str, LabelTarget]) -> dict[str, int]:
    sound = np.zeros(len(table.lines), bool)
    if total.kind == "number":
        sound = (total.values >= 0) & (total.values < 2**31) & (total.values == np.floor(total.values))
    if not sound.all():
        raise InputError(
            f"{table.source}, line {table.lines[sound.argmin()]}: {total.title} is not a whole number.",
            "Give 0 or more, or leave the row out.",
        )
    rows_of, found = from_columns(table, total, np.zeros((len(sound), 2)), total).files, {}
    owners: dict[int, str] = {}
    for source, target in targets.items():
        rows = sorted(row for name in target.names for row in rows_of.get(name, []))
        if len(set(total.values[rows].tolist())) > 1:
            lines = listed(table.lines[rows].tolist())
            raise InputError(
                f"{table.source}, lines {lines}: each gives {source} another count.", "Keep one."
            )
        for row in rows:
            if owners.setdefault(row, source) != source:
                raise InputError(
                    f"{table.source}, line {table.lines[row]}: this may be {owners[row]} or {source}.",
                    "Write its folder too.",
                )
            found[source] = int(total.values[row])
    return found


def _marks(
    table: Table,
    dataset: Dataset,
    files: dict[str, list[Recording]],
    targets: dict[str, LabelTarget],
    tally: Tally,
) -> dict[str, TrueCycles]:
    """They are laid on a copy of each file as labels would be, so that their clock is found in the same way."""
    if not time_of(table):
        raise InputError(f"{table.source} has no time that can be read.", _FORMS)
    marks = events_of(table, Column("label", "", 0, "text", np.zeros(len(table.lines), np.int32), ("cycle",)))
    chosen, rate, found = targets_of(marks, list(targets.values())), dataset.timebase.rate, {}
    for source, target in targets.items():
        if target in chosen and (not marks.files or not target.names.isdisjoint(marks.files)):
            blank = replace(dataset, recordings=_on_their_own_clock(files[source]), classes=())
            painted = labelled(blank, target, marks, tally).recordings
            times = [r.start_s - r.origin_s + np.flatnonzero(r.labels != UNLABELLED) / rate for r in painted]
            if len(instants := np.concatenate(times)):
                found[source] = TrueCycles(instants_s=tuple(instants.tolist()))
    if not marks.files:
        line = table.lines[marks.used.argmin()]
        tally.warn("found no samples for {}.", table.source, int((~marks.used).sum()), "mark", line)
    return found


def _on_their_own_clock(recordings: Sequence[Recording]) -> tuple[Recording, ...]:
    return tuple(
        replace(r, start_s=r.start_s + r.origin_s, labels=np.full(len(r.labels), UNLABELLED, np.int32))
        for r in recordings
    )
