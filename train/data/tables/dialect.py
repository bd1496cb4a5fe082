"""How a table is written: its separator, where its rows start, and what its columns hold."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hartool import limits
from hartool.errors import InputError
from hartool.messages import shortened
from hartool.train.data.channels.sensors import stem_and_axis
from hartool.train.data.names import channel_of
from hartool.train.data.options import DataOptions
from hartool.train.data.tables.cells import NO_SEPARATOR, SPACE, is_missing, is_number, split
from hartool.train.data.tables.clocks import is_clock
from hartool.train.data.tables.header import find_header, is_names
from hartool.train.data.tables.table import Kind, NoTableError

_SEPARATORS = ("\t", ";", ",", "|", SPACE, NO_SEPARATOR)
_SPELLED = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";", "none": NO_SEPARATOR}
_SAMPLE_LINES = 60
_SAMPLE_CHARACTERS = 20_000
_MOST_COLUMNS = limits.MAX_FEATURES + 64


@dataclass(frozen=True)
class Dialect:
    separator: str
    start: int
    """How many lines come before the first row."""
    headings: tuple[str, ...]
    """One for each column, empty where it has none."""
    kinds: tuple[Kind, ...]
    preamble: tuple[str, ...] = ()
    """The lines before the first row that are neither empty nor the header."""
    quote: str = '"'
    below: int = 0
    """How many lines come before the first that is under the header."""


def is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell)


def is_row(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    """Whether cells are data, perhaps damaged, rather than a heading or a message."""
    pairs = [(cell, kind) for cell, kind in zip(cells, kinds, strict=False) if kind != "text" and cell]
    values = sum(is_value(cell) or is_missing(cell) for cell, _ in pairs)
    led = bool(pairs) and is_value(pairs[0][0]) and (2 * values == len(pairs) or len(cells) == len(kinds))
    return 2 * values > len(pairs) or led


def sampled(lines: Sequence[str]) -> list[str]:
    """Some lines from all over, fewer where they are long."""
    spread = lines[:: -(len(lines) // 2000 | 1)][::-1]  # an odd stride, in case every other line is empty
    filled = [line for line in spread if line.strip(' \t,;|"')]
    filled = filled or [line for line in lines if line.strip(' \t,;|"')]
    length = max(map(len, filled[:: len(filled) // 8 + 1]), default=1)
    count = max(8, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // length))
    return filled[:: -(len(filled) // count + 1)][::-1]


def sniff(lines: Sequence[str], source: str, options: DataOptions) -> Dialect:
    """The dialect of a table that starts with `lines`."""
    skipped = options.header_line or 0
    sample = sampled(lines[skipped:])
    if not sample:
        raise NoTableError(f"{source} has no rows.", "Check that the export finished.")
    separator = _stated_separator(options.separator) or _separator(sample, lines, options)
    rows = _usual_rows(sample, separator)
    if not rows:
        raise NoTableError(
            f"{source} has no rows of numbers; its last line is '{shortened(sample[-1].strip())}'.",
            "Give a table with one sample a line. If it is one, give its --separator.",
        )
    if len(rows[0]) > _MOST_COLUMNS:
        raise InputError(
            f"{source} has {len(rows[0]):,} columns; the limits are {limits.MAX_CHANNELS} channels or "
            f"{limits.MAX_FEATURES:,} features.",
            "Write one sample a line, and remove the columns that you do not need.",
        )
    kinds = [_kind(cells) for cells in zip(*rows, strict=True)]
    start = _first_row(lines, skipped, separator, kinds, options)
    rows = [row for row in rows if is_row(row, kinds)] or rows
    headings, used, start = find_header(lines, start, separator, rows, source, options)
    kinds += ["text"] * (len(headings) - len(kinds))
    for at, heading in enumerate(headings[: len(rows[0])]):
        axis = stem_and_axis(channel_of(heading).name)[1]
        digits = re.compile(r"\d" if axis else r"\d\.\d" if not heading else "(?!)")
        if kinds[at] == "text" and 2 * sum(bool(digits.search(row[at])) for row in rows) > len(rows):
            kinds[at] = "number"  # so that a channel that cannot be read is a fault, and not left out
    preamble = tuple(line for at, line in enumerate(lines[:start]) if at not in used and line.strip(" \t,;"))
    return Dialect(separator, start, tuple(headings), tuple(kinds), preamble, below=max(used, default=-1) + 1)


def _stated_separator(stated: str | None) -> str | None:
    separator = _SPELLED.get(stated.lower(), stated) if stated else None
    if separator and (len(separator.encode()) != 1 or separator.isalnum() or separator in '"\r\n.-+\0'):
        raise InputError(
            f"{stated!r} cannot be a separator.", "Give one mark such as ';', or 'tab' or 'space'."
        )
    return separator


def _usual_rows(sample: Sequence[str], separator: str) -> list[list[str]]:
    """The rows of the width that holds most of the numbers."""
    rows = [split(line, separator) for line in sample]
    weights: Counter[int] = Counter()
    for row in rows:
        weights[len(row)] += sum(map(is_value, row[:100])) if any(map(is_number, row[:100])) else 0
    width, weight = weights.most_common(1)[0]
    usual = [row for row in rows if len(row) == width and any(map(is_value, row[:100]))]
    return (
        usual if weight else [row for row in rows if sum(map(is_clock, row[:100])) > 1 and len(row) == width]
    )


def _separator(sample: Sequence[str], lines: Sequence[str], options: DataOptions) -> str:
    if stated := re.fullmatch(r'"?sep=([,;|\t])"?[,;]*', lines[0].strip(" "), re.IGNORECASE):
        return stated[1]
    if _is_one_column_with_commas(sample, lines, options):
        return NO_SEPARATOR

    def score(separator: str) -> tuple[bool, int]:
        if separator != NO_SEPARATOR and not any(separator in line for line in sample):
            return False, -1
        rows = _usual_rows([line[:2000] for line in sample[-20:]], separator)
        cells = [cell for row in rows for cell in row]
        # Another separator inside a cell shows that this one is not it, as in `0,1;0,2` split at commas.
        torn = sum(bool(re.search(r"\d[;\t|][-\d]", cell)) for cell in cells) > len(rows) / 2
        return bool(rows) and not torn, sum(len(cell) + 1 for cell in cells if is_value(cell))

    return max((s for s in _SEPARATORS if s != options.decimal), key=score)


def _is_one_column_with_commas(sample: Sequence[str], lines: Sequence[str], options: DataOptions) -> bool:
    """Whether lines such as `0,98` hold one number each, rather than two."""
    values = [line.strip() for line in sample if re.match(r"\s*[-+]?\d", line)]
    if not values or not all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", value) for value in values):
        return False
    above = [line for line in lines[:100] if line.strip() and not re.match(r"\s*[-+]?\d", line)]
    if options.decimal or above:
        return options.decimal == "," if options.decimal else "," not in above[-1]
    return sum("," not in value for value in values) > 1 or any(re.search(r"^-0,|,0\d", v) for v in values)


def _kind(cells: Sequence[str]) -> Kind:
    filled = [cell for cell in cells if not is_missing(cell)]
    numbers = sum(map(is_number, filled))
    if 2 * numbers <= len(filled) and 2 * sum(map(is_clock, filled)) >= len(filled) > 0:
        return "clock"
    return "number" if 2 * numbers >= len(filled) else "text"


def _first_row(
    lines: Sequence[str], skipped: int, separator: str, kinds: Sequence[Kind], options: DataOptions
) -> int:
    def fits(at: int) -> bool:
        cells = split(lines[at], separator)
        whole = len(cells) >= len(kinds) and not any(cells[len(kinds) + 1 :])
        return whole and is_row(cells, kinds) and not is_names(cells)

    if options.header_line:
        return skipped
    first = next((at for at in range(len(lines)) if fits(at)), 0)
    if options.header_line == 0 or any(is_names(split(line, separator)) for line in lines[:first][-20:]):
        return first
    # A preamble may have lines of numbers too.
    for at in range(first + 1, min(first + 20, len(lines) - 1)):
        cells = split(lines[at], separator)
        if len(cells) == len(kinds) and not is_row(cells, kinds) and is_names(cells) and fits(at + 1):
            return at + 1
    return first
