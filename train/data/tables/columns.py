"""Gathering the cells of one column, piece by piece."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from hartool.arrays import Array, Floats, Ints, Mask
from hartool.errors import InputError
from hartool.messages import shortened
from hartool.system.spool import Spool
from hartool.train.data.names import channel_of
from hartool.train.data.options import DataOptions
from hartool.train.data.tables.cells import decimal_marks, is_missing, is_number, number
from hartool.train.data.tables.clocks import clock_seconds, likelier, zone_of
from hartool.train.data.tables.roles import is_chosen, role_named
from hartool.train.data.tables.table import MOST_TEXTS, Column, Fault, Kind


@dataclass
class Gatherer:
    source: str
    heading: str
    number: int
    kind: Kind
    decimal: str | None
    """None until a cell has shown it."""
    time_pattern: str | None = None
    gathered: Spool = field(default_factory=Spool)
    texts: dict[str, int] = field(default_factory=dict)
    units: dict[str, int] = field(default_factory=dict)
    """Those typed beside the numbers, each with its first line."""
    fault: Fault | None = None
    zone_s: int | None = None

    def read(self, cells: Array, lines: Ints, usual_decimal: str | None) -> tuple[Array, Mask]:
        """The values of `cells`, and which could not be read."""
        unread = np.zeros(len(cells), bool)
        if self.kind == "text":
            codes, texts = pd.factorize(cells)
            if len(self.texts) > MOST_TEXTS:
                return np.zeros(len(cells), np.int32), unread
            known = [self.texts.setdefault(text.strip(), len(self.texts)) for text in texts]
            return np.array(known, np.int32)[codes], unread
        if self.kind == "clock":
            stamps = cells.astype(object, copy=False)
            values = self._clocks(stamps)
            if self.zone_s is None and len(timed := stamps[~np.isnan(values).all(axis=1)]):
                self.zone_s = zone_of(timed[0])
            failed = np.flatnonzero(np.isnan(values).all(axis=1))
            unread[failed] = [not is_missing(text.strip()) for text in stamps[failed]]
            return values, unread
        if cells.dtype.kind in "iuf":
            values = cells.astype(float)
        else:
            values, unread = self._numbers(cells, lines, usual_decimal)
        values[~(abs(values) < 1e30)] = np.nan  # infinite, or a logger's mark for a missing value
        return values, unread

    def _clocks(self, texts: Array) -> Floats:
        try:
            return clock_seconds(texts, self.time_pattern)
        except (ValueError, re.error) as error:
            raise InputError(
                f"Cannot use --time-format {self.time_pattern!r}: {error}.",
                "Give a pattern such as '%d/%m/%Y %H:%M:%S.%f'.",
            ) from None

    def _numbers(self, cells: Array, lines: Ints, usual_decimal: str | None) -> tuple[Floats, Mask]:
        codes, found = pd.factorize(cells)
        texts = [str(text).strip() for text in found]
        if self.decimal is None:
            self.decimal = decimal_of(
                texts, usual_decimal, self.source, lambda at: lines[(codes == at).argmax()]
            )
        values, unread = np.full(len(texts) + 1, np.nan), np.zeros(len(texts) + 1, bool)
        for at, text in enumerate(texts):
            if (reading := number(text, self.decimal or ".")) is None:
                unread[at] = True
            else:
                values[at], unit = reading
                if unit and unit not in self.units:
                    self.units[unit] = int(lines[(codes == at).argmax()])
        return values[codes], unread[codes]

    def keep(self, values: Array, unread: Mask, cells: Array, lines: Ints) -> None:
        self.gathered.add(values)
        if unread.any():
            at = int(unread.argmax())
            first = self.fault or Fault(0, int(lines[at]), str(cells[at]).strip())
            self.fault = replace(first, count=first.count + int(unread.sum()))

    def add(self, cells: "pd.Series[Any]", lines: Ints) -> None:
        """Cells that have types of their own, as a library gives them."""
        if self.kind == "clock" and cells.dtype.kind == "M":
            if cells.dt.tz is not None and self.zone_s is None and cells.notna().any():
                self.zone_s = round(cells.dropna().iloc[0].utcoffset().total_seconds())
            moments = (cells if cells.dt.tz is None else cells.dt.tz_convert(None)).to_numpy("datetime64[us]")
            self.gathered.add((moments - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
            return
        if self.kind == "number" and cells.dtype.kind in "bm":
            values = (cells if cells.dtype.kind == "b" else cells.dt.total_seconds()).to_numpy(float)
        elif self.kind != "number" or cells.dtype.kind not in "iuf":
            codes, found = pd.factorize(cells)
            texts = [
                each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in found
            ]
            values = np.array([*texts, ""], object)[codes]
        else:
            values = cells.to_numpy(float)
        self.keep(*self.read(values, lines, "."), values, lines)

    def so_far(self) -> "Gatherer":
        """A copy that leaves this one free to go on."""
        return replace(self, gathered=self.gathered.copy())

    def column(self) -> Column:
        values = self.gathered.array()
        channel = channel_of(self.heading)
        units = list(dict.fromkeys(filter(None, [channel.unit, *self.units])))
        if len(units) > 1:
            raise InputError(
                f"{self.source}, line {self.units[units[1]]}: column {self.number} is in both "
                f"{units[0]} and {units[1]}.",
                "Keep one unit in a column.",
            )
        values = likelier(values) if values.ndim > 1 else values
        unit = units[0] if units else ""
        return Column(
            channel.name, unit, self.number, self.kind, values, tuple(self.texts), self.fault, self.zone_s
        )


def kind_for(heading: str, number: int, seen: Kind, options: DataOptions) -> Kind:
    """Labels and subjects are names even where they look like numbers."""
    name = channel_of(heading).name
    role, chosen = role_named(name), (options.label_column, options.subject_column)
    if role in ("label", "subject") or any(is_chosen(choice, name, number) for choice in chosen):
        return "text"
    timed = role in ("time", "start", "end") or is_chosen(options.time_column, name, number)
    return "clock" if "%" in (options.time_format or "") and (timed or (number == 1 and not name)) else seen


def decimal_of(
    cells: Sequence[str], usual: str | None, source: str, line_of: Callable[[int], object]
) -> str | None:
    """The decimal mark of one column, given the one that the others prove. None if it shows none."""
    proven, doubtful = decimal_marks(cells)
    mark = doubtful and ("." if "." in doubtful else ",")
    if not doubtful or proven:
        return mark if mark in proven else min(proven, default=None)
    # Marks between thousands leave the numbers under 1,000 without any.
    small = sum(is_number(cell) and 2 <= len(cell.lstrip("-")) <= 3 and cell[-2:].isdigit() for cell in cells)
    grouped = small > len(cells) // 50
    if grouped and usual:
        return usual
    if grouped or usual not in (None, mark):
        raise InputError(
            f"{source}, line {line_of(cells.index(doubtful))}: the mark in '{shortened(doubtful)}' may be "
            "the decimal mark or stand between thousands.",
            "Give --decimal . or --decimal ,",
        )
    return mark
