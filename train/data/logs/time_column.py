"""Finding the column that tells the time of each row, and its unit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Floats
from hartool.blocks import any_row, blocks, loaded, mapped
from hartool.errors import InputError
from hartool.messages import Tally, shortened
from hartool.recording import WallClock
from hartool.system.spool import Spool
from hartool.train.data.channels.sensors import stem_and_axis
from hartool.train.data.channels.units import factor, known_unit, quantity
from hartool.train.data.names import words
from hartool.train.data.options import DataOptions
from hartool.train.data.tables.clocks import DAY
from hartool.train.data.tables.roles import role_named
from hartool.train.data.tables.table import Column, Table
from hartool.train.data.timing.timestamps import lower_quantile

SECONDS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
EPOCHS = (9e8, 4.2e9)
"""Seconds since 1970 that a set clock may show: from 1998 to 2103."""
_LIKELY_HZ = (4.5, 950.0)
_SPREADSHEET_DAYS = (36_000, 74_000)
_SPREADSHEET_1970 = 25_569
_LOOKED_AT = 20_000


@dataclass(frozen=True, eq=False)
class Clock:
    seconds: Floats
    """(rows,), NaN where a row has no time."""
    tick: float = 1.0
    """The column's unit, in seconds."""
    wall: WallClock | None = None
    """If `seconds` tell the time of day."""


def unit_stated(column: Column) -> float | None:
    """The seconds in the unit that a heading gives, as in `time (ms)` or `elapsed_s`."""
    units = (known_unit(word) or "" for word in [column.unit, *words(column.name)[::-1]])
    return next((factor(unit, "s") for unit in units if quantity(unit) == "time"), None)


def is_counter(column: Column) -> bool:
    steps = column.steps
    return len(steps) > 1 and bool(np.count_nonzero(steps == 1) > 0.9 * len(steps))


def is_time(column: Column) -> bool:
    """Whether the name or the form of a column says that it tells the time."""
    if column.kind != "number":
        return column.kind == "clock" or role_named(column.name) == "time"
    if column.unit and quantity(column.unit) not in ("time", None):
        return False
    steps = column.steps
    rising = len(steps) > 0 and np.count_nonzero(steps >= 0) > 0.9 * len(steps) and bool((steps > 0).any())
    if role_named(column.name) == "time":
        return bool(rising) or column.name.casefold() != "t"  # which may be a temperature
    hinted = unit_stated(column) or any(
        "time" in word or word in ("t", "epoch") for word in words(column.name)
    )
    between_beats = {"interval", "rr", "ppi", "ibi"}.intersection(words(column.name))
    return bool(rising) and bool(hinted) and not (role_named(column.name) or between_beats)


def rises_steadily(column: Column) -> bool:
    """Whether a column of an unknown name rises as only a clock does."""
    if (
        column.kind != "number"
        or quantity(column.unit)
        or stem_and_axis(column.name)[1]
        or role_named(column.name)
    ):
        return False
    steps = column.steps
    if len(steps) < 5 or (steps > 0).mean() < 0.8 or (steps < 0).mean() > 0.02 or is_counter(column):
        return False
    return bool(np.ptp(np.quantile(steps, [0.25, 0.75])) < np.median(steps))


def clock_of(table: Table, columns: Sequence[Column], options: DataOptions, tally: Tally) -> Clock | None:
    """The time of each row from the best of `columns`. None if they only count the rows."""
    dates = [c for c in columns if c.kind == "clock" and not (c.head(_LOOKED_AT) % DAY > 0).any()]
    columns = [c for c in columns if c not in dates] or columns
    column = max(columns, key=_merit) if len(columns) > 1 else columns[0]
    if column.kind == "text" or (column.fault and column.fault.count > max(1, len(table.lines) // 100)):
        line = column.fault.line if column.fault else table.lines[0]
        cell = column.fault.cell if column.fault else column.texts[column.values[0]]
        raise InputError(
            f"{table.source}, line {line}: '{shortened(cell)}' in {column.title} is not a time.",
            "Give its pattern with --time-format, or give --time-column none and --rate.",
        )
    if column.name and not (options.time_column or role_named(column.name) or unit_stated(column)):
        tally.note(
            "took {each} as the time. If it is not, give --time-column.", table.source, each=[column.name]
        )
    known = _known(column.values)
    if len(known) > 1 and known.min() == known.max():
        if not (options.rate or table.rate_hz):
            raise InputError(
                f"{table.source}, line {table.lines[0]}: every row has the same time in {column.title}.",
                "Export it with finer timestamps, or give --rate.",
            )
        tally.warn(f"did not use {column.title}, which is the same in every row.", table.source)
        return None
    clock: Clock | None = Clock(column.values)
    if column.kind == "number":
        clock = _numeric(table, column, options, tally)
    elif len(known) and known.max() < 2 * DAY:
        clock = Clock(mapped(np.add, column.values, dates[0].values) if dates else _unwrapped(column.values))
    for other in columns:
        if clock and other is not column and all(_merit(other)[:2]) and not options.time_format:
            _check_agreement(table, column, clock, other)
    return clock and replace(clock, wall=_wall_clock(column, clock))


def _wall_clock(column: Column, clock: Clock) -> WallClock | None:
    """Numbers since 1970 are in UTC. A spreadsheet's days, like text without a zone, are as the wall showed them."""
    if not len(known := _known(clock.seconds)):
        return None
    dated, zone_s = bool(EPOCHS[0] < np.median(known[:_LOOKED_AT]) < EPOCHS[1]), column.zone_s
    if column.kind == "number":
        return WallClock(zone_s=None if clock.tick == DAY else 0) if dated else None
    # A clock that starts within the first hour of a day with no date is most likely a stopwatch.
    return WallClock(dated, zone_s) if dated or 3600 <= known[0] + (zone_s or 0) < DAY else None


def _check_agreement(table: Table, column: Column, clock: Clock, other: Column) -> None:
    """A second clock shows up a wrong unit of the first, or channels that were sampled at other times."""
    tick = 1.0 if other.kind == "clock" else unit_stated(other)
    steps = np.diff([loaded(clock.seconds[:_LOOKED_AT]), other.head(_LOOKED_AT) * (tick or clock.tick)])
    own, theirs = steps[:, (steps >= 0).all(axis=0)]
    if (theirs > 0).sum() < 4 or not own.any():
        return
    decades = math.log10(own.sum() / theirs.sum())
    first, last = sorted([column.number, other.number])
    between = [c for c in table.columns if first < c.number < last and c.kind == "number" and not is_time(c)]
    has_own_channels = between and last < table.columns[-1].number and (theirs > 0).sum() > 40
    if (tick and abs(decades) > 1.7) or (has_own_channels and abs(decades - round(decades)) > 0.02):
        raise InputError(
            f"{table.source}, line {table.lines[0]}: {column.title} counts {own.sum():.4g} s where "
            f"{other.title} counts {theirs.sum():.4g} s.",
            "Choose one with --time-column, or give --time-format. Sensors with clocks of their own need a file each.",
        )


def _merit(column: Column) -> tuple[bool, bool, float, bool, bool]:
    """The finest clock that runs on is best, and then one that other files can share."""
    if column.kind == "text" or not len(steps := column.steps):
        return False, False, 0, False, False
    size = float(np.nanmax(column.head(_LOOKED_AT)))
    dated = any(EPOCHS[0] < size * tick < EPOCHS[1] for tick in SECONDS.values())
    known = column.kind == "clock" or unit_stated(column) is not None
    runs_on = bool(steps.any() and (steps < 0).sum() <= max(1, len(steps) / 1000))
    return (
        not is_counter(column) or dated or known,
        runs_on,
        round(float((steps != 0).mean()), 1),
        dated,
        known,
    )


def _unwrapped(seconds: Floats) -> Floats:
    """Times of day across midnight, or minutes and seconds across the hour."""
    period = DAY if any_row(lambda block: block >= 3600, seconds) else 3600
    result, last, wraps = Spool(seconds), 0.0, 0
    for _, block in blocks(seconds):
        known, unwrapped = ~np.isnan(block), block.copy()
        if known.any():
            counts = wraps + np.cumsum(np.diff(block[known], prepend=last) < -0.98 * period)
            unwrapped[known] += period * counts
            last, wraps = block[known][-1], counts[-1]
        result.add(unwrapped)
    return result.array()


def _known(values: Floats) -> Floats:
    """Of a long column, the first that are not missing."""
    known = (block[~np.isnan(block)] for _, block in blocks(values))
    return next(filter(len, known), np.zeros(0))


def _ticking(column: Column, tick: float, zero: float = 0.0) -> Clock:
    return Clock(mapped(lambda values: (values - zero) * tick, column.values), tick)


def _numeric(table: Table, column: Column, options: DataOptions, tally: Tally) -> Clock | None:
    if options.time_format:
        tick = factor(known_unit(options.time_format) or "", "s")
        if tick is None:
            raise InputError(
                f"--time-format {options.time_format!r} is not a unit of time.",
                "Give s, ms, us or ns, or a pattern such as '%H:%M:%S.%f'.",
            )
        return _ticking(column, tick)
    if tick := unit_stated(column):
        return _ticking(column, tick)
    values = _known(column.values)
    if len(values) < 2:
        return None
    start = values[:_LOOKED_AT] if np.ptp(values[:_LOOKED_AT]) else values
    steps = np.abs(np.diff(np.sort(values) if (np.diff(start) < 0).mean() > 0.25 else start))
    if not steps.any():
        return None
    step = float(steps[steps <= 3 * lower_quantile(steps[steps > 0], 0.9)].mean())
    size, stated = float(np.median(values[:_LOOKED_AT])), options.rate or table.rate_hz
    if _SPREADSHEET_DAYS[0] < size < _SPREADSHEET_DAYS[1] and step < 2e-5:
        return _ticking(column, DAY, _SPREADSHEET_1970)
    rates = {unit: 1 / (step * tick) for unit, tick in SECONDS.items()}
    # Slow steps show that a number only happens to be that large, unless no clock of uptime gets so far.
    dated = [
        u
        for u, tick in SECONDS.items()
        if EPOCHS[0] < size * tick < EPOCHS[1] and (rates[u] > 0.5 or u == "ns")
    ]
    if stated:
        unit = min(rates, key=lambda unit: abs(math.log(rates[unit] / stated)))
        if (is_counter(column) or table.rate_hz) and not dated and abs(rates[unit] / stated - 1) > 0.05:
            tick = 1 / (
                stated * float(np.median(steps[steps > 0]))
            )  # it counts samples, or a crystal's ticks
            text = f"took {column.title} to count {{each}} a second, to fit the stated rate."
            tally.note(text, table.source, each=[f"{1 / tick:.6g}"])
            return _ticking(column, tick)
    else:
        likely = [unit for unit, rate in rates.items() if _LIKELY_HZ[0] < rate < _LIKELY_HZ[1]]
        unit = next(iter(dated + likely + ["s"] * (step < 0.9)), "")
    if not unit:
        readings = [f"{rate:.4g} Hz in {unit}" for unit, rate in rates.items() if 0.001 < rate < 50_000]
        raise InputError(
            f"{table.source}, line {table.lines[0]}: {column.title} has no unit, and its steps of {step:.4g} "
            f"could mean {' or '.join(readings) or 'no usual rate'}.",
            "Give --time-format s, ms, us or ns, or give --rate.",
        )
    if unit != "s" and unit not in dated:
        tally.note(f"took {column.title} to be in {unit}. If it is not, give --time-format.", table.source)
    return _ticking(column, SECONDS[unit])
