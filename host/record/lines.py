"""Reading the lines of numbers that a sketch prints."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_VALUE = rf"(?:{_NUMBER}|(?i:-?nan|-?inf|ovf))"
_PAIR = re.compile(rf"([^\W\d][\w.]{{0,40}}(?: ?[(\[][^()\[\]]{{1,12}}[)\]])?) ?[:=]\s*({_VALUE})")
_BETWEEN = r"[\s,;|]"
LONGEST_LINE = 4096
_LEAST_RISING = 10


@dataclass(frozen=True)
class Row:
    values: tuple[str, ...]
    """As printed. One that is no finite number is empty."""
    names: tuple[str, ...] = ()
    """If the line names its values, as in `x:0.1 y:0.2`."""

    @property
    def shape(self) -> tuple[int, tuple[str, ...]]:
        return len(self.values), self.names


def parse_row(line: str) -> Row | None:
    line = line.strip().replace("\N{MINUS SIGN}", "-")
    line = line[1:-1] if line[:1] + line[-1:] in ("()", "[]") else line
    if (pairs := _PAIR.findall(line)) and not re.sub(_BETWEEN, "", _PAIR.sub("", line)):
        return Row(tuple(_finite(value) for _, value in pairs), tuple(name for name, _ in pairs))
    cells = _cells(line)
    if ";" in line.rstrip(";") or "\t" in line:
        cells = [cell.replace(",", ".") for cell in cells]
    if any(cells) and all(re.fullmatch(rf"{_VALUE}|", cell, re.ASCII) for cell in cells):
        return Row(tuple(map(_finite, cells)))
    return None


def parse_header(line: str, width: int) -> tuple[str, ...] | None:
    """The names, if the line could head `width` columns. Words between spaces count only if they are short."""
    line = line.strip().removeprefix("\ufeff").lstrip("# ")
    names = tuple(re.sub(r"\s+", " ", name) for name in _cells(line))
    if len(set(names)) != len(names) or len(names) != width:
        return None
    if not all(re.match(r"[^\W\d]", name) and name.isprintable() and name[-1] not in ".!:" for name in names):
        return None
    spaced = not re.search(r"[,;|\t]", line)
    return (
        None if spaced and width > 1 and not any(re.search(r"(?i)^x|x$", name) for name in names) else names
    )


def is_damaged_row(line: str, names: Sequence[str]) -> bool:
    """Whether a line that is no whole row is mostly one, and so no message."""
    for name in names:
        line = line.replace(name, "")
    return sum(map(str.isdigit, line)) > 2 * sum(map(str.isalpha, line))


def usual_shape(rows: Sequence[Row]) -> tuple[int, tuple[str, ...]]:
    return Counter(row.shape for row in rows).most_common(1)[0][0]


def default_names(rows: Sequence[Row]) -> tuple[str, ...]:
    """A first column of ever larger whole numbers is a clock or a counter, and no channel."""
    width, firsts = len(rows[0].values), [row.values[0] for row in rows]
    rising = width > 1 and len(rows) >= _LEAST_RISING and all(first.isdigit() for first in firsts)
    rising = rising and all(int(before) < int(after) for before, after in pairwise(firsts))
    width -= rising
    return ("counter",) * rising + (
        ("x", "y", "z") if width == 3 else tuple(f"channel_{n + 1}" for n in range(width))
    )


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in "\t;|," if mark in line.rstrip(";,")), None)
    return [cell.strip(' \t",;') for cell in line.rstrip(";,|").split(separator)]


def _finite(value: str) -> str:
    return value if re.fullmatch(_NUMBER, value) and math.isfinite(float(value)) else ""
