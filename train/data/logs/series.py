"""From the rows of one table to recordings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hartool import blocks
from hartool.arrays import Floats, Ints
from hartool.blocks import any_row, count_rows, counts_of, is_long, lazy, loaded, mapped, patched
from hartool.errors import InputError
from hartool.messages import Tally, shortened
from hartool.recording import UNLABELLED, Channel, Dataset, Recording
from hartool.system.spool import filled
from hartool.train.data.logs.meaning import Meaning, changes, names_in
from hartool.train.data.logs.spellings import commonest
from hartool.train.data.logs.time_column import clock_of
from hartool.train.data.options import DataOptions
from hartool.train.data.selection import translated
from hartool.train.data.tables.table import Column, Table
from hartool.train.data.timing.rates import rate_of
from hartool.train.data.timing.resampling import check_rate
from hartool.train.data.timing.spacing import evenly
from hartool.train.data.timing.stamped import Stamped
from hartool.train.data.timing.timestamps import rising, usual_step
from hartool.train.data.timing.zeros import without_zeros

_MOST_UNREAD = 0.001
_SHORTEST_BURST = 8
_SHORTEST_TURN = 32


@dataclass(frozen=True, eq=False)
class Series:
    """The recordings of one table, still on its own clock."""

    dataset: Dataset
    tick: float = 1.0
    """The unit of its time column, in seconds."""
    timed: bool = False


def series_of(
    meaning: Meaning, label: str | None, subject: str | None, options: DataOptions, tally: Tally
) -> Series:
    """`label` and `subject` are what its path gives, and overrule its columns."""
    table, channels = meaning.table, meaning.channels
    labels, classes = _names(table, meaning.label, label, "label", options.label_from == "column")
    owners, subjects = _names(table, meaning.subject, subject, "subject", options.subject_from == "column")
    if subjects and any_row(lambda block: block == UNLABELLED, owners):
        raise InputError(
            f"{table.source}, line {table.lines[owners.argmin()]}: the row has no subject, though others have.",
            "Give every row its subject.",
        )
    if len(subjects) > 1:
        spelled = commonest(
            dict(zip(subjects, counts_of(owners, len(subjects)).tolist(), strict=True)), table.source, tally
        )
        owners = translated(owners, list(spelled.values()), subjects)
    if meaning.features:
        return Series(
            Dataset(
                _examples(meaning, labels, owners, subjects, options, tally), channels, None, tuple(classes)
            )
        )
    labels = _checked_labels(table, labels, classes, tally)
    clock = clock_of(table, meaning.times, options, tally) if meaning.times else None
    rate = None if clock else _stated_rate(table, options)
    times = clock.seconds if clock else _counted_times(table, rate or 1)
    pieces = [Stamped(table.source, times, _samples(meaning, tally), labels, table.lines)]
    starts = blocks.changes(owners)
    if len(starts) > max(2 * len(subjects), len(owners) / _SHORTEST_TURN):  # recorded at the same time
        order = np.argsort(owners, kind="stable")
        pieces, owners = [pieces[0].each(loaded)[order]], owners[order]
        starts = blocks.changes(owners)
    else:
        starts = np.union1d(starts, _bursts(table, times if clock else None, options, tally))
        for take in meaning.takes:
            tally.note(
                "split at {} of {each}.", table.source, len(changes(take)), "change", each=[take.title]
            )
            starts = np.union1d(starts, changes(take))
    pieces = [
        replace(piece, subject=subjects[owners[first]] if subjects else None)
        for first, piece in zip([0, *starts], pieces[0].split(starts), strict=True)
    ]
    if rate is None:
        pieces = [part for piece in pieces for part in rising(piece, tally)]
        rate = _measured_rate(table, pieces, options, tally)
    pieces = [part for piece in pieces for part in without_zeros(piece, channels, rate, tally)]
    wall = clock.wall if clock else None
    recordings = tuple(replace(r, clock=wall) for r in _recordings(pieces, channels, rate, tally))
    dataset = Dataset(recordings, channels, rate, tuple(classes))
    return Series(dataset, clock.tick if clock else 1.0, clock is not None)


def _examples(
    meaning: Meaning, labels: Ints, owners: Ints, subjects: Sequence[str], options: DataOptions, tally: Tally
) -> tuple[Recording, ...]:
    source, rows = meaning.table.source, loaded(_samples(meaning, tally))
    labels, owners = loaded(labels), loaded(owners)
    tally.note("read as a table of features, one example a row.", source, not options.rows)
    text = "found {}, for which a model takes the mean of its training data."
    tally.note(text, source, int(np.isnan(rows).sum()), "missing value")
    return tuple(
        Recording(source, rows[a:b], labels[a:b], subjects[owners[a]] if subjects else None, float(a))
        for a, b in pairwise([0, *(np.flatnonzero(np.diff(owners)) + 1).tolist(), len(rows)])
    )


def _names(
    table: Table, column: Column | None, given: str | None, kind: str, required: bool
) -> tuple[Ints, list[str]]:
    if given is not None:
        return filled(len(table.lines), 0, table.lines), [given]
    if column is not None:
        return names_in(column, table)
    if required:
        raise InputError(f"{table.source} has no column of {kind}s.", f"Name it with --{kind}-column.")
    return filled(len(table.lines), UNLABELLED, table.lines), []


def _counted_times(table: Table, rate: float) -> Floats:
    def read(start: int, stop: int) -> Floats:
        return np.arange(start, stop) / rate

    return lazy(len(table.lines), read) if is_long(table.lines) else read(0, len(table.lines))


def _checked_labels(table: Table, labels: Ints, classes: Sequence[str], tally: Tally) -> Ints:
    """Warn of labels that cannot be a signal's, and mend the one that a logger stopped in."""
    if not classes:
        return labels
    count, counts = count_rows(np.diff, labels, 1), counts_of(labels, len(classes) + 1, UNLABELLED)
    if count > max(10, len(labels) / 4) and not counts[0]:
        text = "the label changes {}. For a table of features, give --segment rows. If it names the sensor, "
        tally.warn(text + "call its column 'sensor'.", table.source, int(count), "time")
    if len(labels) > 1 and labels[-2:].min() >= 0 and counts[labels[-1] + 1] == 1:
        whole, cut = (classes[label] for label in labels[-2:])
        if whole.startswith(cut):
            taken = [f"'{shortened(cut)}' as '{shortened(whole)}'"]
            tally.note("took {each} cut short.", table.source, line=table.lines[-1], each=taken)
            return patched(labels, np.array([len(labels) - 1]), labels[-2])
    return labels


def _samples(meaning: Meaning, tally: Tally) -> Floats:
    table = meaning.table
    for column in meaning.values:
        if (fault := column.fault) and fault.count > _MOST_UNREAD * len(table.lines):
            raise InputError(
                f"{table.source}, line {fault.line}: '{shortened(fault.cell)}' in {column.title} is not a number.",
                "Correct or empty the cell, or leave the column out with --channels.",
            )
        if fault:
            tally.warn("took {} with no number as missing.", table.source, fault.count, "cell", fault.line)
    return mapped(lambda *columns: np.stack(columns, axis=1), *(column.values for column in meaning.values))


def _stated_rate(table: Table, options: DataOptions) -> float:
    if options.rate and table.rate_hz and abs(options.rate / table.rate_hz - 1) > 0.05:
        raise InputError(
            f"{table.source} states a rate of {table.rate_hz:g} Hz, but --rate says {options.rate:g} Hz.",
            "Leave --rate out, or correct the file.",
        )
    rate = options.rate or table.rate_hz
    if not rate:
        raise InputError(
            f"{table.source} has no timestamps, and does not state its rate.",
            "Give --rate, or name the --time-column. For a table of features, give --segment rows.",
        )
    check_rate(rate, f"The rate that {table.source} states")
    return float(rate)


def _measured_rate(table: Table, pieces: Sequence[Stamped], options: DataOptions, tally: Tally) -> float:
    if not pieces:
        raise InputError(
            f"{table.source} has no row with a timestamp.", "Give --time-column none and --rate."
        )
    rate = rate_of(pieces, options.rate)
    if table.rate_hz and table.keeps_rate and not options.rate and abs(rate / table.rate_hz - 1) <= 0.1:
        return table.rate_hz
    if table.rate_hz and abs(rate / table.rate_hz - 1) > 0.05:
        rates = [f"{table.rate_hz:g} Hz, but its timestamps say {rate:g} Hz"]
        tally.warn("it states {each}, which was used.", table.source, each=rates)
    return rate


def _bursts(table: Table, times: Floats | None, options: DataOptions, tally: Tally) -> Ints:
    """The rows at which an empty line starts another recording."""
    breaks = table.breaks[table.breaks < len(table.lines)]
    if options.bursts is not None or not len(breaks):
        return breaks if options.bursts else breaks[:0]
    lengths = np.diff([0, *breaks, len(table.lines)])
    line = table.lines[breaks[0]] - 1
    if np.median(lengths) < _SHORTEST_BURST:
        return breaks[:0]
    if times is not None:
        breaks = breaks[abs(times[breaks] - times[breaks - 1]) > 2.5 * usual_step(times)]
        tally.note("split at {}.", table.source, len(breaks), "empty line", line)
        return breaks
    usual = np.median(lengths)
    alike = ((lengths > usual / 2) & (lengths < usual * 2)).mean() > 0.7
    if alike if len(lengths) > 2 else lengths[0] == lengths[1] and len(table.breaks) == 2:
        text = "split at {}. If the rows are one recording, give --no-bursts."
        tally.note(text, table.source, len(breaks), "empty line", line)
        return breaks
    text = "passed over {}. If each ends a recording, give --bursts."
    tally.note(text, table.source, len(breaks), "empty line", line)
    return breaks[:0]


def _recordings(
    pieces: Sequence[Stamped], channels: Sequence[Channel], rate: float, tally: Tally
) -> tuple[Recording, ...]:
    recordings = tuple(recording for piece in pieces for recording in evenly(piece, channels, rate, tally))
    if not recordings:
        missing = np.sum(
            [np.isnan(block).sum(axis=0) for piece in pieces for _, block in blocks.blocks(piece.samples)],
            axis=0,
        )
        sparsest = channels[int(missing.argmax())]
        raise InputError(
            f"{pieces[0].source} has no stretch with values in every channel; {sparsest.name} has the fewest.",
            "Choose the channels with --channels.",
        )
    return recordings
