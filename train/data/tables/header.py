"""What stands above the rows: the names of the columns, their units, and perhaps the rate."""

import re
import unicodedata
from collections.abc import Sequence

from hartool.errors import InputError
from hartool.messages import counted, shortened
from hartool.train.data.channels.sensors import stem_and_axis
from hartool.train.data.channels.units import known_unit, quantity, spelled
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
    rf"abtast\w+|[ée]chantillonnage|muestreo|\bodr|\bfs|^\W*(?:rate|frequency))"
    rf"(?:\W{{1,3}}hz)?\W{{1,6}}{_RATE}\W{{0,2}}(k?hz|hertz|sps|$|(?<=[,;\t]))",
    rf"(?:\bat|^\W*) ?{_RATE} ?(k?hz)",
    rf"{_RATE} ?(hertz)",
)
_UNIT = re.compile(
    r'(?i)\W*(?:units?|einheit|unité|unidad|unità|eenheid|enhet)"?\s*[,;:=\t]\s*"?([^,;\t"]+)["\s,;]*'
)
_LEAD = re.compile(
    r'(?i)\W*(?:lead|channel|signal|ableitung|dérivation|derivación)"?\s*[,;:=\t]\s*"?([^,;\t"]+)["\s,;]*'
)
_CAPTION = re.compile(r"(?i)^(columns?|column names|fields?|format|channels?|header|labels|names)\s*[:=]\s*")
_LISTED = re.compile(r'(?i)"(?:columns?|fields|header)"+\s*:\s*\[([^\[\]]*)\]')
_EPOCH = re.compile(r"(?i)\bepoch (?:period|length|duration|size)[^\d]{0,20}(\d[\d:.]*)")
_NO_UNIT = re.compile(r"(?i)no[ _]?units?|none|n/a|a\.?u\.?|unitless|-*")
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


def stated_unit(line: str) -> str | None:
    """Of a line such as `Unit,mV`."""
    match = _UNIT.fullmatch(line[:200])
    return known_unit(match[1]) if match else None


def check_raw(preamble: Sequence[str], source: str) -> None:
    """Refuse sums over epochs, which look just like the counts of a converter."""
    for line in preamble[:1000]:
        if (match := _EPOCH.search(line[:500])) and re.search("[1-9]", match[1]):
            raise InputError(
                f"{source} has one row an epoch, and no raw samples: it states '{shortened(match[0])}'.",
                "Give the device's raw file, or export that as raw CSV. For rows of features, give --segment rows.",
            )


def _stated_names(preamble: Sequence[str], width: int) -> list[str]:
    """Those that stand in JSON or, for a single column, each on a line with its unit."""
    lists = [match[1] for line in preamble for match in _LISTED.finditer(line.replace('""', '"'))]
    names = [name.strip('" \t') for own in lists for name in re.split(r"[,;\t]+", own)]
    if len(names) == width:
        return names
    unit = next(filter(None, map(stated_unit, preamble)), None)
    lead = next((match[1].strip() for line in preamble if (match := _LEAD.fullmatch(line[:200]))), "ch1")
    return [f"{lead} ({unit})"] if unit and width == 1 else []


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
    if not options.header_line and (stated := _stated_names([lines[at] for at in above], filled)):
        headings, used = stated, set()
        candidates = {}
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
    line = _CAPTION.sub("", _COMMENT.sub("", line) if separator != ";" or line[:1] != ";" else line)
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
    stated = [cell for cell in cells if not _NO_UNIT.fullmatch(cell)]
    units = sum(bool(known_unit(_bare(cell))) or cell[0] + cell[-1] in ("()", "[]") for cell in stated)
    # A unit of time in first place, unlike `time`, names no column.
    timed = bool(stated) and quantity(known_unit(stated[0]) or "") == "time" and not is_names(cells[1:])
    return (2 * units > len(stated) or timed) and not any(map(is_number, stated))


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
            if (
                not _NO_UNIT.fullmatch(unit)
                and names[at]
                and not channel_of(names[at]).unit
                and len(unit) <= 20
            ):
                names[at] += f" ({spelled(unit)})"
    return names, used
