"""Single cells: splitting a line into them, and reading numbers as people and spreadsheets spell them."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from hartool.train.data.channels.units import known_unit

SPACE = " "
"""As a separator, any run of spaces and tabs."""
NO_SEPARATOR = "\x1f"

MISSING = frozenset(
    {"", "nan", "-nan", "na", "n/a", "null", "none", "?", "-", "--", "ovf"}
    | {sign + name for sign in ("", "+", "-") for name in ("inf", "infinity", "∞")}
    | {"#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
)
_NUMBER = re.compile(
    r"(?P<sign>[-+(]?)(?P<digits>[0-9]{1,3}(?:[ '][0-9]{3})+(?:[.,][0-9]*)?|[.,]?[0-9][0-9.,]*)(?<!,)"
    r"(?P<exponent>[eE][-+]?[0-9]+)?(?P<after>[-)]?) ?(?P<unit>[^-+0-9.,;:|\s]\S{0,9})?"
)
_PLAIN = {mark: re.compile(rf"[0-9]*[{mark}]?[0-9]*") for mark in ".,"}
_GROUPED = {
    mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}
_LONGEST = 64
_SIMPLE = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?")
_PROVES_POINT = re.compile(r"-?(?:0\.[0-9]+|[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,30}))")


def split(line: str, separator: str, quote: str = '"') -> list[str]:
    """The cells of a line, without their quotes and the spaces around them."""
    if quote in line:
        text = line.replace("\t", " ").strip() if separator == SPACE else line
        try:
            cells = next(csv.reader([text], delimiter=separator, quotechar=quote, skipinitialspace=True))
            return [cell.strip() for cell in cells]
        except csv.Error:
            pass
    return line.split() if separator == SPACE else [cell.strip() for cell in line.split(separator)]


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


@lru_cache(maxsize=4096)
def _parts(cell: str) -> tuple[str, str, str, str] | None:
    """The sign, digits, exponent and unit of a cell that is shaped like a number."""
    if len(cell) > _LONGEST:
        return None
    match = _NUMBER.fullmatch(
        cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\N{EN DASH}", "-")
    )
    if not match or (signs := match["sign"] + match["after"]) not in ("", "+", "-", "()"):
        return None
    unit = known_unit(match["unit"]) if match["unit"] else ""
    return (
        None
        if unit is None
        else ("-" * (signs in ("-", "()")), match["digits"], match["exponent"] or "", unit)
    )


def _readings(digits: str) -> dict[str, str]:
    """For each decimal mark under which `digits` is a number, that number as Python spells it."""
    return {
        mark: re.sub(rf"[^0-9{mark}]", "", digits).replace(mark, ".")
        for mark in ".,"
        if _PLAIN[mark].fullmatch(digits) or _GROUPED[mark].fullmatch(digits)
    }


def is_number(cell: str) -> bool:
    return _SIMPLE.fullmatch(cell) is not None or _is_spelled_number(cell)


@lru_cache(maxsize=4096)
def _is_spelled_number(cell: str) -> bool:
    parts = _parts(cell)
    return parts is not None and bool(_PLAIN["."].fullmatch(parts[1]) or _readings(parts[1]))


def number(cell: str, decimal: str) -> tuple[float, str] | None:
    """The value and unit in a cell. The other decimal mark is taken where it can mean nothing else."""
    if is_missing(cell):
        return math.nan, ""
    if (parts := _parts(cell)) is None or not (readings := _readings(parts[1])):
        return None
    sign, _, exponent, unit = parts
    return float(sign + (readings.get(decimal) or next(iter(readings.values()))) + exponent), unit


def decimal_marks(cells: Iterable[str]) -> tuple[set[str], str | None]:
    """The decimal marks that `cells` prove, and one cell such as 1,234 that reads differently under each."""
    proven, doubtful = set(), None
    for cell in cells:
        if doubtful and "." in proven and _SIMPLE.fullmatch(cell):
            continue
        if _PROVES_POINT.fullmatch(cell):
            proven.add(".")
        elif ("." in cell or "," in cell) and (parts := _parts(cell)):
            readings = _readings(parts[1])
            if len(readings) == 1:
                proven |= set(readings)
            elif readings and parts[2]:
                proven.add("." if "." in cell else ",")
            elif readings:
                doubtful = doubtful or cell
    return proven, doubtful
