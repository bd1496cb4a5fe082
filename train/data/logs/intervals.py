"""Labels from a table of intervals."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.blocks import block_rows, loaded
from hartool.errors import InputError
from hartool.messages import Tally, listed, shortened
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.system.spool import computed
from hartool.train.data.logs.meaning import names_in
from hartool.train.data.logs.paths import UNNAMED, bare
from hartool.train.data.logs.time_column import EPOCHS, SECONDS, unit_stated
from hartool.train.data.names import words
from hartool.train.data.tables.clocks import DAY
from hartool.train.data.tables.roles import role_named
from hartool.train.data.tables.table import Column, Table

OF_LABELS = r"[-_. ]*(labels?|annotations?|intervals?|events?|beats?)[-_. ]*"
AS_WRITTEN = "as written"
"""The unit of times that are the values of a recording's own time column, or else the numbers of its rows."""
_EXAMPLE = (
    "Give it the columns start, end and label, or sample and label for heartbeats, "
    "and a column file if it is for several files."
)


@dataclass(frozen=True, eq=False)
class Intervals:
    table: Table
    start: Column
    edges: Floats
    """(intervals, 2), as they were written. An interval holds its start but not its end."""
    labels: Ints
    classes: list[str]
    files: dict[str, list[int]]
    """The intervals of each file that it names, by `_spelled`. Likewise for subjects."""
    subjects: dict[str, list[int]]
    used: Mask
    """Which have been found in a recording so far."""
    events: bool = False
    """Each labels only the sample that is nearest to its start."""
    onward: Ints | None = None
    """Or each lasts from its start to that of this row, or with -1 to the end of its recording."""


@dataclass(frozen=True)
class LabelTarget:
    """A recording that intervals may be for."""

    path: PurePosixPath
    names: frozenset[str]
    """Each way to name it or one of its files, by `_spelled`."""
    tick: float
    """The unit of its time column, in seconds."""
    origin: float
    """When the first of its sensors starts."""
    timed: bool


def target_at(paths: Sequence[PurePosixPath], tick: float, origin: float, timed: bool) -> LabelTarget:
    spellings = (_spelled(str(path)).split("/") for path in set(paths))
    names = frozenset("/".join(parts[start:]) for parts in spellings for start in range(len(parts)))
    return LabelTarget(paths[-1], names, tick, origin, timed)


def _spelled(name: str) -> str:
    parts = (bare(part).casefold() for part in name.replace("\\", "/").split("/"))
    return "/".join(part.lstrip("0") or "0" for part in parts if part not in ("", ".", UNNAMED))


def is_intervals(table: Table) -> bool:
    roles = [role_named(column.name) for column in table.columns]
    readings = sum(
        c.kind == "number" and not r and not c.empty for c, r in zip(table.columns, roles, strict=True)
    )
    if table.headed:
        return {"start", "label"} <= set(roles) and bool({"end", "duration"} & set(roles)) and readings < 2
    kinds = [column.kind == "text" for column in table.columns]
    return sorted(kinds) == [False, False, True] and bool(re.search(OF_LABELS, table.file.path.name.lower()))


def intervals_of(table: Table) -> Intervals:
    named = {role_named(column.name): column for column in reversed(table.columns)}
    times = [column for column in table.columns if column.kind != "text"]
    texts = [column for column in table.columns if column.kind == "text"]
    if not table.headed and len(table.columns) == 3 and len(times) >= 2:
        named = {"start": times[0], "end": times[1], "label": [*texts, *times[2:]][0]}
    start, end = named.get("start"), named.get("end") or named.get("duration")
    label = named.get("label") or next((c for c in texts if not role_named(c.name)), None)
    if not (start and end and label):
        raise InputError(
            f"{table.source} is not a table of intervals: it has {listed(c.title for c in table.columns)}.",
            _EXAMPLE,
        )
    for column in (start, end):
        if column.kind == "text" or np.isnan(column.values).any():
            line = table.lines[0 if column.kind == "text" else np.isnan(column.values).argmax()]
            raise InputError(
                f"{table.source}, line {line}: {column.title} is not a time.",
                "Give seconds, or a date and time.",
            )
    own, other = (1.0 if c.kind == "clock" else unit_stated(c) for c in (start, end))
    edges = np.column_stack([start.values, end.values * (other / own if own and other else 1)])
    edges[:, 1] += 0 if "end" in named else edges[:, 0]
    if (backward := edges[:, 1] < edges[:, 0]).any():
        raise InputError(
            f"{table.source}, line {table.lines[backward.argmax()]}: the interval ends before it starts.",
            "Correct it.",
        )
    return from_columns(table, start, edges, label)


def from_columns(table: Table, start: Column, edges: Floats, label: Column) -> Intervals:
    named = {role_named(column.name): column for column in reversed(table.columns)}

    def rows_of(column: Column | None) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        if column is not None:
            indices, names = names_in(column, table)
            spelled = [*map(_spelled, names), ""]
            for row, at in enumerate(indices.tolist()):
                rows.setdefault(spelled[at], []).append(row)
        return rows

    files, subjects = rows_of(named.get("take")), rows_of(named.get("subject"))
    return Intervals(
        table, start, edges, *names_in(label, table), files, subjects, np.zeros(len(edges), bool)
    )


def targets_of(intervals: Intervals, targets: Sequence[LabelTarget]) -> list[LabelTarget]:
    """The recordings that a table is for: those that it names, else its namesake, else its one neighbour."""
    path = intervals.table.file.path
    if intervals.files:
        return list(targets)
    stem = _spelled(re.sub(OF_LABELS, "", bare(path.name), flags=re.IGNORECASE))
    candidates = [target for target in targets if stem in target.names] or list(targets)
    near = [t for t in candidates if t.path.parts[: len(path.parts) - 1] == path.parts[:-1]] or candidates
    dated = any(EPOCHS[0] < intervals.edges.min() * tick < EPOCHS[1] for tick in SECONDS.values())
    if len(near) > 1 and not (dated or intervals.subjects):
        raise InputError(
            f"{intervals.table.source} does not say which of {len(near)} recordings it is for.",
            "Give it a column file, or name it after its recording, as in walk1.labels.csv.",
        )
    return near


def labelled(dataset: Dataset, target: LabelTarget, intervals: Intervals, tally: Tally) -> Dataset:
    """`dataset`, whose recordings are still on their file's clock, with the labels of `intervals`."""
    rate = dataset.timebase.rate
    rows = _rows_named(intervals.files, target.names) if intervals.files else np.arange(len(intervals.edges))
    classes = tuple(dict.fromkeys([*dataset.classes, *intervals.classes]))
    indices = np.array([*map(classes.index, intervals.classes), UNLABELLED])[intervals.labels]
    recordings = list(dataset.recordings)
    for subject in dict.fromkeys(r.subject for r in recordings) if intervals.subjects else [None]:
        own = [at for at, r in enumerate(recordings) if subject in (None, r.subject)]
        theirs = rows
        if intervals.subjects and (subject or not intervals.files):
            names = [_spelled(subject)] if subject else target.names
            theirs = np.intersect1d(rows, _rows_named(intervals.subjects, names))
        if len(theirs):
            edges = _on_clock(intervals, theirs, [recordings[at] for at in own], rate, target, tally)
            if intervals.onward is not None:
                following = np.searchsorted(theirs, intervals.onward[theirs]).clip(max=len(theirs) - 1)
                edges[:, 1] = np.where(intervals.onward[theirs] < 0, np.inf, edges[following, 0])
            for at in own:
                recordings[at] = _painted(recordings[at], rate, intervals, theirs, edges, indices)
    return replace(dataset, recordings=tuple(recordings), classes=classes)


def _rows_named(rows: Mapping[str, list[int]], names: Iterable[str]) -> Ints:
    return np.array(sorted(row for name in names for row in rows.get(name, [])), np.intp)


def _on_clock(
    intervals: Intervals,
    rows: Ints,
    recordings: Sequence[Recording],
    rate: float,
    target: LabelTarget,
    tally: Tally,
) -> Floats:
    """The edges of some intervals on the recordings' clock, by the reading of them that fits best."""
    edges, column = intervals.edges[rows], intervals.start
    first = min(r.start_s for r in recordings) if intervals.subjects else target.origin
    last = max(r.start_s + len(r.samples) / rate for r in recordings)
    stated = 1.0 if column.kind == "clock" else unit_stated(column)
    readings: dict[str, Floats] = {}
    counted = {"sample", "index", "frame", "row"} & set(words(column.name)) or column.unit.startswith(
        "sample"
    )
    if counted or (column.unit == AS_WRITTEN and not target.timed):
        readings["sample numbers from 0"] = first + edges / rate
    else:
        for unit in dict.fromkeys([stated] if stated else [target.tick, 1.0]):
            name = next((name for name, size in SECONDS.items() if math.isclose(size, unit)), "its unit")
            readings[f"{name} on the recording's clock"] = edges * unit
            readings[f"{name} since the recording's start"] = first + edges * unit
        for name, unit in SECONDS.items():
            if EPOCHS[0] < edges.min() * unit < EPOCHS[1] and first > EPOCHS[0]:
                readings = {f"{name} since 1970": edges * unit}
        if column.kind == "clock" and edges.max() < 2 * DAY:
            readings["times of day"] = first // DAY * DAY + edges
        if column.unit == AS_WRITTEN and not (edges[:, 0] % 1).any():
            readings["sample numbers from 0"] = first + edges / rate

    def fit(name: str) -> tuple[bool, bool, float, int]:
        """Whether the intervals hold samples, how many start in the recording, and roughly what they cover."""
        starts, covered = readings[name][:, 0], np.diff(np.clip(readings[name], first, last)).sum()
        long_enough = np.median(np.diff(readings[name])) >= 1 / rate
        inside = ((starts > first - 1) & (starts < last)).mean()
        return bool(covered), bool(long_enough), min(inside, 0.8), round(math.log10(covered + 1e-9))

    best = max(readings, key=fit)
    late = readings[best][:, 0] >= last
    if len(readings) > 1 and not late.all() and late.mean() >= 0.5:
        raise InputError(
            f"{intervals.table.source}, line {intervals.table.lines[rows[late.argmax()]]}: this interval starts "
            f"after the {last - first:.4g} s of {recordings[0].source}, as half or more of them do.",
            "State their unit in the header, as in 'start (ms)' or 'start_sample', or remove those too many.",
        )
    tally.note(f"took its intervals as {best}.", intervals.table.source, fit(best)[0])
    return readings[best]


def _painted(
    recording: Recording, rate: float, intervals: Intervals, rows: Ints, edges: Floats, indices: Ints
) -> Recording:
    if intervals.events:
        nearest = np.rint((edges[:, :1] - recording.start_s) * rate)
        edges = recording.start_s + (nearest + np.arange(2)) / rate
    spans = np.clip(np.ceil((edges - recording.start_s) * rate - 1e-3), 0, len(recording.labels)).astype(
        np.intp
    )
    inside = np.flatnonzero(spans[:, 1] > spans[:, 0])
    inside = inside[np.argsort(spans[inside, 0], kind="stable")]

    def read(start: int, stop: int) -> Ints:
        owners = np.full(stop - start, -1)
        for at in inside[(spans[inside, 0] < stop) & (spans[inside, 1] > start)]:
            span, row = owners[max(spans[at, 0] - start, 0) : spans[at, 1] - start], rows[at]
            if len(rivals := span[(span >= 0) & (indices[span] != indices[row])]) > 1:
                lines = intervals.table.lines
                raise InputError(
                    f"{intervals.table.source}, line {lines[row]}: the interval overlaps that of line "
                    f"{lines[rivals[0]]}, which has another label.",
                    "Give each moment one label.",
                )
            span[:], intervals.used[row] = row, True
        return np.where(owners >= 0, indices[owners], loaded(recording.labels[start:stop])).astype(np.int32)

    return replace(
        recording,
        labels=computed(len(recording.labels), read, recording.samples, rows=block_rows(recording.labels)),
    )


def check_used(intervals: Intervals, tally: Tally) -> None:
    table = intervals.table
    line = table.lines[intervals.used.argmin()]
    if not intervals.used.any():
        named = f" It names the file '{shortened(next(iter(intervals.files)))}'." if intervals.files else ""
        raise InputError(
            f"{table.source}, line {line}: neither this interval nor any other lies in a recording.{named}",
            "Give times on the recording's clock, or seconds since its start. Dates without a zone count as UTC.",
        )
    tally.warn("found no samples for {}.", table.source, int((~intervals.used).sum()), "interval", line)
