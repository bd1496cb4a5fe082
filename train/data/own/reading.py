"""A user's own tables as a data set."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from hartool.blocks import patched
from hartool.errors import InputError
from hartool.messages import listed, shortened
from hartool.recording import Channel, Dataset
from hartool.train.data.channels.sensors import axis_order
from hartool.train.data.checks.wild import find_wild, warn_of
from hartool.train.data.combining import combine
from hartool.train.data.files import File
from hartool.train.data.formats import format_of
from hartool.train.data.formats.edge_impulse import TESTING
from hartool.train.data.labels import has_labels
from hartool.train.data.logs.events import is_events, marks_of
from hartool.train.data.logs.intervals import (
    Intervals,
    LabelTarget,
    check_used,
    intervals_of,
    is_intervals,
    labelled,
    target_at,
    targets_of,
)
from hartool.train.data.logs.limits import check_width
from hartool.train.data.logs.meaning import Meaning, meaning_of
from hartool.train.data.logs.paths import names_from, shared_folder
from hartool.train.data.logs.series import series_of
from hartool.train.data.logs.spellings import unified
from hartool.train.data.options import DataOptions
from hartool.train.data.own.grouping import SensorGroup, grouped
from hartool.train.data.own.joining import join
from hartool.train.data.own.sessions import is_minor, on_shared_clock, wanted_groups, without_idle
from hartool.train.data.own.tables import pass_over, tables_in, tables_of
from hartool.train.data.public.layout import Request
from hartool.train.data.selection import keep_channels, subjects_of, with_units
from hartool.train.data.tables.table import NoTableError, Table
from hartool.train.data.timing.spacing import from_zero


def read_own(request: Request, label_file: File | None = None) -> Dataset:
    """`label_file` is the table of intervals that the options name."""
    options, tally = request.options, request.tally
    tables = tables_of(request, label_file)
    labelling = {t for t in tables if t.holds_labels or is_intervals(t) or is_events(t, named=False)}
    spans = [_labels_of(table, request) for table in tables if table in labelling and not label_file]
    if label_file:
        plain = replace(request, options=DataOptions(encoding=options.encoding))
        found = tables_in(label_file, plain, lambda amount: None, format_of(label_file))
        spans = [_labels_of(table, request) for table in [t for t in found if t.holds_labels] or found]
    meanings = []
    for table in tables:
        try:
            if table not in labelling:
                meanings.append(meaning_of(table, options, bool(request.needed), tally))
        except NoTableError as error:
            if not table.sensor or not any(
                other.file is table.file for other in tables if other is not table
            ):
                pass_over(table.file, error, request)
    if not meanings:
        raise InputError(
            f"There is no table of readings in {listed((file.source for file in request.files), 3)}.",
            "Name files with one sample a row, such as CSV, or a device's own files.",
        )
    groups = wanted_groups(grouped(without_idle(meanings, tally), options), request)
    groups = _without_wild(groups, request)
    root = shared_folder([group.path for group in groups])
    datasets = dict(_read_group(group, root, request) for group in groups)
    for intervals in spans:
        for target in targets_of(intervals, list(datasets)):
            datasets[target] = labelled(datasets[target], target, intervals, tally)
        check_used(intervals, tally)
    _check_alike(list(datasets.values()), request)
    timed = [
        replace(d, recordings=tuple(from_zero(d.recordings, d.rate_hz))) if d.rate_hz else d
        for d in datasets.values()
    ]
    dataset = unified(combine(timed, tally), tally)
    split = any(m.subject and m.subject.added for m in meanings) and TESTING in subjects_of(dataset)
    return replace(dataset, test_subjects=(TESTING,)) if split and len(subjects_of(dataset)) > 1 else dataset


def _without_wild(groups: Sequence[SensorGroup], request: Request) -> list[SensorGroup]:
    """Make wild values missing, while they have their lines and no interpolation has spread them."""
    alike: dict[tuple[tuple[Channel, ...], bool], list[Meaning]] = {}
    for meaning in (member for group in groups for member in group.members):
        alike.setdefault((meaning.channels, meaning.features), []).append(meaning)
    columns = {member: list(member.values) for members in alike.values() for member in members}
    for (channels, features), members in alike.items():
        chosen = _used(channels, request)
        named = [channels[at] for at in chosen]
        if len(request.options.units) in (1, len(named)):
            named = list(with_units(named, request.options.units))
        blocks = [[member.values[at].values for at in chosen] for member in members]
        for wild in find_wild(blocks, named, not features, request.trained):
            member, at, values = members[wild.block], chosen[wild.channel], blocks[wild.block][wild.channel]
            line = int(member.table.lines[wild.rows[0]])
            warn_of(wild, values, named[wild.channel].name, member.table.source, line, request.tally)
            columns[member][at] = replace(member.values[at], values=patched(values, wild.rows, np.nan))
    return [
        replace(g, members=tuple(replace(m, values=tuple(columns[m])) for m in g.members)) for g in groups
    ]


def _used(channels: Sequence[Channel], request: Request) -> list[int]:
    try:
        return request.chosen(channels)
    except InputError:  # another sensor's file may have those that were asked for
        return list(range(len(channels)))


def _labels_of(table: Table, request: Request) -> Intervals:
    if table.lost:  # a sample less does no harm, but a row of labels stands for many
        raise InputError(
            f"{table.source}, line {table.lost[0]}: '{shortened(table.lost[1].strip())}' cannot be read "
            "as a row of labels.",
            "Give every column a value, with times as numbers or dates. Start a comment with #.",
        )
    return (
        marks_of(table, request.options.marks, request.tally)
        if is_events(table, named=True)
        else intervals_of(table)
    )


def _read_group(group: SensorGroup, root: PurePosixPath, request: Request) -> tuple[LabelTarget, Dataset]:
    options, source = request.options, group.members[0].table.source
    chosen = request.chosen(group.channels, source)
    check_width(len(chosen), group.members[0].features, source)
    label, subject = names_from(group.path, root, options, source)
    series, first = [], 0
    for member in on_shared_clock(group.members, request) if len(group.members) > 1 else group.members:
        own = [at - first for at in sorted(chosen) if first <= at < first + len(member.channels)]
        values, named = tuple(member.values[at] for at in own), tuple(member.channels[at] for at in own)
        try:
            if own:
                wanted = replace(member, values=values, channels=named)
                series.append(series_of(wanted, label, subject, options, request.tally))
        except InputError as error:
            if options.channels or request.needed or not is_minor(member, group):
                raise
            request.tally.warn(
                "passed over: {each}",
                member.table.source,
                each=[error.cause.removeprefix(member.table.source).lstrip(", ")],
            )
            chosen = [at for at in chosen if at - first not in own]
        first += len(member.channels)
    if len(series) > 1 and not all(one.timed for one in series):
        _check_side_by_side([one.dataset for one in series], any(one.timed for one in series))
    dataset = join([one.dataset for one in series], request.tally) if len(series) > 1 else series[0].dataset
    dataset = keep_channels(dataset, [sorted(chosen).index(at) for at in chosen])
    dataset = replace(dataset, channels=with_units(dataset.channels, options.units))
    if not dataset.is_table and not options.channels:
        dataset = keep_channels(dataset, axis_order(dataset.channels))
    paths = (group.path, *(member.table.file.path for member in group.members))
    origin = min(recording.start_s for one in series for recording in one.dataset.recordings)
    return target_at(paths, series[0].tick, origin, series[0].timed), dataset


def _check_side_by_side(sensors: Sequence[Dataset], some_timed: bool) -> None:
    """Sensors without timestamps are taken to start together, which only equal durations bear out."""
    seconds = [sum(len(r.samples) for r in s.recordings) / s.timebase.rate for s in sensors]
    if some_timed or max(seconds) > 1.01 * min(seconds) or not all(s.rate_hz for s in sensors):
        raise InputError(
            f"Cannot join {listed(s.recordings[0].source for s in sensors)}: they differ in length or kind, "
            "and not all have timestamps.",
            "Give each a time column, or choose one sensor with --channels.",
        )


def _check_alike(datasets: Sequence[Dataset], request: Request) -> None:
    for kind, has in (
        ("labels", [any(map(has_labels, d.recordings)) for d in datasets]),
        ("subject", [d.recordings[0].subject is not None for d in datasets]),
    ):
        for dataset in (
            dataset for dataset, found in zip(datasets, has, strict=True) if any(has) and not found
        ):
            request.tally.warn(f"no {kind}, unlike other files.", dataset.recordings[0].source)
