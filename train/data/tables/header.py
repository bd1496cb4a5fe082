"""What stands above the rows: the names of the columns, their units, and perhaps the rate."""

import re
import unicodedata
from collections.abc import Sequence

from hartool.errors import InputError
from hartool.messages import counted
from hartool.train.data.channels.sensors import stem_and_axis
from hartool.train.data.channels.units import known_unit, spelled
from hartool.train.data.names import channel_of
from hartool.train.data.options import DataOptions
from hartool.train.data.tables.cells import SPACE, is_number, split
from hartool.train.data.tables.clocks import is_clock
from hartool.train.data.tables.roles import role_named
from hartool.train.data.tables.text import check_decoded

_COMMENT = re.compile(r"^\s*(?:#+|//|%|;(?=[^;]*$))\s*")
_SIGNAL = re.compile(r"(?i)(ecg|ekg|emg|eeg|ppg|ch|channel|value|signal)[ _]?\d*")
_RATE = r"(\d{1,6}(?:[.,]\d+)?)"
_RATES = (
    rf"(?:sampl\w*[ _]?(?:rate|freq\w*)|(?:data|update|output)[ _]?rate|measurement freq\w*|"
    rf"\bodr|\bfs|^\W*(?:rate|frequency))"
    rf"(?:\W{{1,3}}hz)?\W{{1,6}}{_RATE}\W{{0,2}}(k?hz|sps|$|(?<=[,;\t]))",
    rf"(?:\bat|^\W*) ?{_RATE} ?(k?hz)",
)
_NEAREST_LINES = 20


def is_names(cells: Sequence[str]) -> bool:
    """Whether cells are plainly a header: two of them name an axis, the time or the like."""
    names = (channel_of(_COMMENT.sub("", cell)).name for cell in cells[:100] if len(cell) < 60)
    return (
        sum(bool(stem_and_axis(name)[1] or role_named(name) or _SIGNAL.fullmatch(name)) for name in names)
        >= 2
    )


def stated_rate(preamble: Sequence[str]) -> float | None:
    for pattern in _RATES:
        matches = (re.search(pattern, line[:500].strip(), re.IGNORECASE) for line in preamble[:1000])
        rates = {float(m[1].replace(",", ".")) * (1000 if m[2].lower() == "khz" else 1) for m in matches if m}
        if rates:
            return rates.pop() if len(rates) == 1 else None
    return None


def find_header(
    lines: Sequence[str],
    start: int,
    separator: str,
    rows: Sequence[Sequence[str]],
    source: str,
    options: DataOptions,
) -> tuple[list[str], set[int], int]:
    """A heading for each column of `rows`, the lines that they came from, and the line of the first row."""
    width = len(rows[0])
    filled = max(len(_trimmed(row)) for row in rows)
    if options.header_line:
        start += start < len(lines) and _is_units(split(lines[start], separator))
        above = list(range(options.header_line - 1, start))[::-1]
    elif options.header_line == 0:
        above = []
    elif _is_numbering(split(lines[start], separator), rows):
        above, start = [], start + 1
    else:
        above = [at for at in range(start) if re.search(r"[^\W_]", lines[at])][: -_NEAREST_LINES - 1 : -1]
    candidates = {at: _cells(lines[at], separator, filled, width) for at in above}
    fitting = {at: cells for at, cells in candidates.items() if _fits(cells, rows, filled)}
    headings, used = _headings(fitting)
    if options.columns:
        if not filled <= len(options.columns) <= width:
            raise InputError(
                f"--columns names {len(options.columns)}, but {source} has {counted(filled, 'column')}.",
                "Name every column, with '-' for each to leave out.",
            )
        headings = list(options.columns)
    elif not is_names(headings):
        for at, cells in candidates.items():
            if at not in fitting and (is_names(cells) or options.header_line):
                raise _mismatch(source, at + 1, len(_trimmed(cells)), filled, separator)
    if not options.columns:
        check_decoded("".join(headings), source, max(used, default=0) + 1)
    return headings + [""] * (width - len(headings)), used, start


def _mismatch(source: str, line: int, names: int, values: int, separator: str) -> InputError:
    commas = separator == "," and names < values <= 2 * names
    return InputError(
        f"{source}, line {line}: the header has {counted(names, 'name')}, but the rows have {values} values.",
        "If commas are also the decimal mark, export it with another separator. " * commas
        + "Name the columns with --columns, or give --separator or --header-line.",
    )


def _trimmed(cells: Sequence[str]) -> Sequence[str]:
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


def _is_numbering(cells: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether a first row is the 0, 1, 2 that pandas writes over columns without names."""
    cells = cells[1:] if cells and not cells[0] else cells
    whole = all(cell.lstrip("-").isdigit() for cell in rows[-1] if is_number(cell))
    return len(cells) > 2 and list(cells) == [str(n) for n in range(len(cells))] and not whole


def _cells(line: str, separator: str, filled: int, width: int) -> list[str]:
    """A line as headings. People type a header with other separators than their program prints."""
    line = _COMMENT.sub("", line) if separator != ";" or line[:1] != ";" else line
    cells = split(line, separator)
    if separator == SPACE and len(cells) > width:
        spellings = [re.split(r"\s{2,}|\t", line.strip()), re.split(r"\s+(?![(\[])", line.strip())]
    else:
        spellings = [split(line, other) for other in (",", ";", "\t", SPACE) if len(cells) == 1]
    return next((s for s in spellings if filled <= len(s) <= width and is_names(s)), cells)


def _fits(cells: Sequence[str], rows: Sequence[Sequence[str]], filled: int) -> bool:
    named, width = _trimmed(cells), len(rows[0])
    if 2 * sum(is_number(cell) or is_clock(cell) for cell in named) >= len(named) and not is_names(cells):
        return False
    pairs = list(zip(named, rows[-1], strict=False))
    if len(named) <= 3 and any(is_number(a) and is_number(b) for a, b in pairs) and not is_names(cells):
        return all(is_number(b) or is_clock(b) for _, b in pairs)  # else an interval with one bad time
    if len(named) > width:  # a last column, as of labels, that most rows leave off
        return is_names(named) and not any(stem_and_axis(channel_of(c).name)[1] for c in named[width:])
    if len(named) < filled:
        unnamed = any(is_number(cell) for cell in rows[-1][len(named) :])
        return len(cells) >= filled or (is_names(named) and not unnamed)
    return True


def _bare(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).strip("()[] ")


def _is_units(cells: Sequence[str]) -> bool:
    stated = [cell for cell in cells if cell.strip("-")]
    units = sum(bool(known_unit(_bare(cell))) or cell[0] + cell[-1] in ("()", "[]") for cell in stated)
    return 2 * units > len(stated) and not any(map(is_number, stated))


def _headings(fitting: dict[int, list[str]]) -> tuple[list[str], set[int]]:
    """Join a row of names with the units below it and the groups above it. `fitting` runs upwards."""
    if not fitting:
        return [], set()
    nearest = next(iter(fitting))
    has_units = len(fitting) > 1 and _is_units(fitting[nearest])
    others = [at for at in fitting if not (has_units and at == nearest)]
    line = next((at for at in others if is_names(fitting[at])), others[0])
    names, used = list(_trimmed(fitting[line])), {line}
    if 2 * len(names) <= len(fitting[line]) and not is_names(names) and len(names) == 1:
        return [], set()  # a title that a spreadsheet padded with separators
    names = ["time" if is_clock(name) else name for name in names]
    filled = [name for name in names if name]
    if len(set(filled)) < len(filled) and line - 1 in fitting:
        group, used = "", used | {line - 1}
        for at, above in enumerate(fitting[line - 1][: len(names)]):
            group = above or group
            names[at] = f"{group} {names[at]}".strip() if filled.count(names[at]) > 1 else names[at]
    if has_units:
        used.add(nearest)
        for at, unit in enumerate(map(_bare, fitting[nearest][: len(names)])):
            if unit.strip("-") and names[at] and not channel_of(names[at]).unit and len(unit) <= 20:
                names[at] += f" ({spelled(unit)})"
    return names, used
