"""A user's own tables as a data set."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from hartool import limits
from hartool.errors import InputError
from hartool.messages import listed, shortened
from hartool.progress import task
from hartool.recording import Channel, Dataset
from hartool.train.data.channels.sensors import axis_order
from hartool.train.data.checks.wild import find_wild, warn_of
from hartool.train.data.combining import combine
from hartool.train.data.files import File
from hartool.train.data.logs.events import events_of, is_events
from hartool.train.data.logs.grouping import SensorGroup, grouped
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
from hartool.train.data.logs.joining import join
from hartool.train.data.logs.meaning import Meaning, meaning_of
from hartool.train.data.logs.paths import names_from, shared_folder
from hartool.train.data.logs.series import series_of
from hartool.train.data.logs.spellings import unified
from hartool.train.data.options import DataOptions
from hartool.train.data.public.layout import Request
from hartool.train.data.selection import keep_channels, with_units
from hartool.train.data.tables.parse import parse
from hartool.train.data.tables.table import NoTableError, Table
from hartool.train.data.timing.spacing import from_zero

_TABLE = re.compile(r"(?i)(\.(csv|tsv|tab|txt|dat|data|log|arff|\d+)|^[^.]*)(\.(gz|xz|bz2))?$")
_ABOUT = re.compile(
    r"(?i)(^|/)((readme|licen[cs]e|changelog|metadata|notes|info)(\.\w+)*|meta/(device|time)\.csv)$"
)


def read_own(request: Request, label_file: File | None = None) -> Dataset:
    """`label_file` is the table of intervals that the options name."""
    options, tally = request.options, request.tally
    tables = _tables(request, label_file)
    labelling = [table for table in tables if is_intervals(table) or is_events(table, named=False)]
    spans = [_labels_of(table) for table in labelling if not label_file]
    if label_file:
        dialect = DataOptions(encoding=options.encoding)
        spans = [_labels_of(parse(label_file, dialect, tally))]
    meanings = []
    for table in tables:
        try:
            if table not in labelling:
                meanings.append(meaning_of(table, options, bool(request.needed), tally))
        except NoTableError as error:
            _pass_over(table.file, error, request)
    if not meanings:
        raise InputError(
            f"There is no table of readings in {listed((file.source for file in request.files), 3)}.",
            "Name CSV, TSV, text or ARFF files with one sample a line.",
        )
    groups = grouped(meanings, options)
    _blank_wild([member for group in groups for member in group.members], request)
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
    return unified(combine(timed, tally), tally)


def _blank_wild(meanings: Sequence[Meaning], request: Request) -> None:
    """Make wild values missing, in place, while they have their lines and no interpolation has spread them."""
    alike: dict[tuple[tuple[Channel, ...], bool], list[Meaning]] = {}
    for meaning in meanings:
        alike.setdefault((meaning.channels, meaning.features), []).append(meaning)
    for (channels, features), members in alike.items():
        chosen = _used(channels, request)
        named = [channels[at] for at in chosen]
        if len(request.options.units) in (1, len(named)):
            named = list(with_units(named, request.options.units))
        blocks = [[member.values[at].values for at in chosen] for member in members]
        for wild in find_wild(blocks, named, not features, request.trained):
            table, values = members[wild.block].table, blocks[wild.block][wild.channel]
            line = int(table.lines[wild.rows[0]])
            warn_of(wild, values, named[wild.channel].name, table.source, line, request.tally)
            values[wild.rows] = np.nan


def _used(channels: Sequence[Channel], request: Request) -> list[int]:
    try:
        return request.chosen(channels)
    except InputError:  # another sensor's file may have those that were asked for
        return list(range(len(channels)))


def _labels_of(table: Table) -> Intervals:
    if table.lost:  # a sample less does no harm, but a row of labels stands for many
        raise InputError(
            f"{table.source}, line {table.lost[0]}: '{shortened(table.lost[1].strip())}' cannot be read "
            "as a row of labels.",
            "Give every column a value, with times as numbers or dates. Start a comment with #.",
        )
    return events_of(table) if is_events(table, named=True) else intervals_of(table)


def _tables(request: Request, label_file: File | None) -> list[Table]:
    files = [file for file in request.files if not label_file or file.path != label_file.path]
    wanted = [f for f in files if f.named or (_TABLE.search(f.path.name) and not _ABOUT.search(str(f.path)))]
    for file in sorted(set(files) - set(wanted), key=lambda file: file.path):
        request.tally.note("passed over, as not a table of readings.", file.source)
    tables = []
    with task("Reading", sum(file.size for file in wanted)) as advance:
        for file in wanted:
            try:
                tables.append(parse(file, request.options, request.tally, advance))
            except NoTableError as error:
                _pass_over(file, error, request)
    return tables


def _pass_over(file: File, error: NoTableError, request: Request) -> None:
    if file.named or len(request.files) == 1:
        raise error
    request.tally.warn("passed over, as it has no rows of readings.", file.source)


def _read_group(group: SensorGroup, root: PurePosixPath, request: Request) -> tuple[LabelTarget, Dataset]:
    options, source = request.options, group.members[0].table.source
    channels = [channel for member in group.members for channel in member.channels]
    chosen = request.chosen(channels, source)
    _check_width(len(chosen), group.members[0].features, source)
    label, subject = names_from(group.path, root, options, source)
    series, first = [], 0
    for member in group.members:
        own = [at - first for at in sorted(chosen) if first <= at < first + len(member.channels)]
        first += len(member.channels)
        if own:
            values, named = tuple(member.values[at] for at in own), tuple(member.channels[at] for at in own)
            series.append(
                series_of(
                    replace(member, values=values, channels=named), label, subject, options, request.tally
                )
            )
    if len(series) > 1 and not all(one.timed for one in series):
        _check_side_by_side([one.dataset for one in series], any(one.timed for one in series))
    dataset = join([one.dataset for one in series], request.tally) if len(series) > 1 else series[0].dataset
    dataset = keep_channels(dataset, [sorted(chosen).index(at) for at in chosen])
    dataset = replace(dataset, channels=with_units(dataset.channels, options.units))
    if not dataset.is_table and not options.channels:
        dataset = keep_channels(dataset, axis_order(dataset.channels))
    paths = (group.path, *(member.table.file.path for member in group.members))
    origin = min(recording.start_s for one in series for recording in one.dataset.recordings)
    return target_at(paths, series[0].tick, origin), dataset


def _check_width(count: int, features: bool, source: str) -> None:
    most, kind = (limits.MAX_FEATURES, "features") if features else (limits.MAX_CHANNELS, "channels")
    if count > most:
        raise InputError(
            f"{source} has {count:,} {kind}; the limit is {most:,}.",
            "Write one sample a line, and choose some with --channels."
            + " For a table of features, give --segment rows." * (not features),
        )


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
        ("labels", [any((r.labels >= 0).any() for r in d.recordings) for d in datasets]),
        ("subject", [d.recordings[0].subject is not None for d in datasets]),
    ):
        for dataset in (
            dataset for dataset, found in zip(datasets, has, strict=True) if any(has) and not found
        ):
            request.tally.warn(f"no {kind}, unlike other files.", dataset.recordings[0].source)
