"""Dates and times of day, as seconds. Cells that differ only in their digits are read together."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from hartool.arrays import Array, Floats
from hartool.blocks import blocks, mapped

DAY = 86400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=[ T_-])",
    r"(?P<first>00?)[-/.](?P<second>00?)[-/.](?P<year>0000|00)",
    rf"(?P<day>00?)\.?[- ](?P<name>{_NAME})[- ](?P<year>0000|00)",
    rf"(?P<name>{_NAME}) (?P<day>00?),? (?P<year>0000)",
    rf"(?P<year>0000)[- ](?P<name>{_NAME})[- ](?P<day>00?)",
)
_ZONE_NAME = r"(?: ?[(\[][a-z][\w/+ -]+[)\]]| [a-z]+/[\w/+-]+| [a-z]{1,3}[SDEM]T)?"
"""Such as [Europe/London] or CEST. It is passed over, and only an offset before it counts."""
_ZONE = rf" ?(?P<half>[AP]M)? ?(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone_h>00):?(?P<zone_m>00)?)?{_ZONE_NAME}"
_FRACTION = r"(?:[.,](?P<fraction>0+)|:(?P<millis>0{1,3}))?"
_TIME = rf"(?P<hour>00?)[-:.](?P<minute>00?)(?:[-:.](?P<seconds>00?){_FRACTION})?{_ZONE}"
_SHAPES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        *(rf"(?:[a-z]{{3}},? )?{date}(?:(?:[T_-]|,? +){_TIME})?" for date in _DATES),
        rf"(?:(?P<days>0+) days?,? )?(?P<hour>0{{1,3}}):(?P<minute>00?):(?P<seconds>00?){_FRACTION}{_ZONE}",
        r"(?P<minute>0{1,3}):(?P<seconds>00)(?:[.,](?P<fraction>0+))?",
    )
]
_STATED_ZONE = re.compile(
    r":\d\d(?:[.,]\d+)? ?(?:[AP]M)? ?"
    rf"(?:(?:UTC|GMT)?(?P<sign>[-+])(?P<hours>[01]\d):?(?P<minutes>[0-5]\d)?|Z|UTC|GMT)(?i:{_ZONE_NAME})\s*$"
)
_LONGEST = 72
_ZEROED = str.maketrans("123456789", "0" * 9)


@lru_cache(maxsize=1024)
def _matched(shape: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(shape.rstrip()) for pattern in _SHAPES)), None)


def is_clock(cell: str) -> bool:
    return len(cell) < _LONGEST and _matched(cell.translate(_ZEROED)) is not None


def zone_of(cell: str) -> int | None:
    """The seconds by which the zone that ends a time is ahead of UTC."""
    if not (zone := _STATED_ZONE.search(cell)):
        return None
    return (3600 * int(zone["hours"] or 0) + 60 * int(zone["minutes"] or 0)) * (
        -1 if zone["sign"] == "-" else 1
    )


def clock_seconds(cells: Array, pattern: str | None = None) -> Floats:
    """(cells, 2): seconds since 1970 or midnight, with the day and with the month first. NaN if not a time."""
    if pattern:
        stamps = pd.to_datetime(
            pd.Series([cell.strip() for cell in cells]), format=pattern, errors="coerce", utc=True
        )
        seconds = (stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float)
        return np.column_stack([seconds, seconds])
    try:
        plain = cells.astype(f"S{_LONGEST}")
    except UnicodeEncodeError:
        plain = np.array([cell.encode("ascii", "replace") for cell in cells], f"S{_LONGEST}")
    width = max(1, int(np.strings.str_len(plain).max()))
    letters = plain.astype(f"S{width}").view(np.uint8).reshape(len(cells), width)
    digits = letters - np.uint8(ord("0"))
    shapes = (letters - digits * (digits < 10)).view(f"S{width}")[:, 0]
    order = np.arange(len(cells)) if (shapes == shapes[:1]).all() else np.argsort(shapes, kind="stable")
    ordered = shapes[order]
    result = np.full((len(cells), 2), np.nan)
    for rows in np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1):
        if len(rows) and (match := _matched(shapes[rows[0]].decode())):
            result[rows] = _seconds(match, digits[rows])
    return result


def _seconds(match: re.Match[str], digits: Array) -> Floats:
    found = {name: text for name, text in match.groupdict().items() if text}

    def field(name: str) -> Array:
        start, end = match.span(name) if name in found else (0, 0)
        value: Array = digits[:, start:end] @ 10.0 ** np.arange(end - start)[::-1]
        return value

    hour, minute, second = field("hour"), field("minute"), field("seconds")
    if "half" in found:
        hour = hour % 12 + 12 * (found["half"].upper() == "PM")
    time = DAY * field("days") + 3600 * hour + 60 * minute + second + field("millis") / 1000
    time += field("fraction") / 10.0 ** len(found.get("fraction", ""))
    time -= (3600 * field("zone_h") + 60 * field("zone_m")) * (-1 if found.get("sign") == "-" else 1)
    time[(second > 60) | ((minute > 59) & ("hour" in found)) | ((hour > 24) & ("year" in found))] = np.nan
    if "year" not in found:
        return np.column_stack([time, time])
    year = field("year") + 2000 * (len(found["year"]) == 2)
    if "first" in found:
        dates = [_days(year, field("second"), field("first")), _days(year, field("first"), field("second"))]
    else:
        month = field("month") + (_MONTHS.index(found["name"][:3].lower()) + 1 if "name" in found else 0)
        dates = [_days(year, month, field("day"))] * 2
    return np.column_stack([DAY * days + time for days in dates])


def _days(year: Array, month: Array, day: Array) -> Floats:
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    first, following = (m.astype("datetime64[D]").astype(float) for m in (months, months + 1))
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(valid, first + day - 1, np.nan)


def likelier(readings: Floats) -> Floats:
    """Of day first and month first, the one under which more dates exist, else in which they lie closer."""

    def unlikeliness(seconds: Floats) -> tuple[int, float]:
        known = (block[~np.isnan(block)] for _, block in blocks(seconds))
        found = np.array([(len(own), own.min(), own.max()) for own in known if len(own)]).reshape(-1, 3)
        return -int(found[:, 0].sum()), float(np.ptp(found[:, 1:])) if len(found) else 0.0

    return mapped(np.array, min(readings[:, 0], readings[:, 1], key=unlikeliness))
