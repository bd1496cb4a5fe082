"""How a table is written: its separator, where its rows start, and what its columns hold."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hartool import limits
from hartool.errors import InputError
from hartool.messages import shortened
from hartool.train.data.channels.sensors import stem_and_axis
from hartool.train.data.names import channel_of
from hartool.train.data.options import DataOptions
from hartool.train.data.tables.cells import NO_SEPARATOR, SPACE, is_missing, is_number, split
from hartool.train.data.tables.clocks import is_clock
from hartool.train.data.tables.header import find_header, is_names, stated_unit
from hartool.train.data.tables.table import Kind, NoTableError

_SEPARATORS = ("\t", ";", ",", "|", SPACE, NO_SEPARATOR)
_SPELLED = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";", "none": NO_SEPARATOR}
_SAMPLE_LINES = 60
_DIGITS_ALIKE = str.maketrans("023456789", "1" * 9)
_ROW, _FRACTION = re.compile(r"-?\d"), re.compile(r"-?1+\.1+")
_LONGEST_HEADER, _MOST_KNOWN = 32, 256
_known: dict[object, "Dialect"] = {}
_FILLED = re.compile(r'[^ \t,;|"]').search
_TORN = re.compile(r"\d[;\t|][-\d]")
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


def shape_of(line: str) -> str:
    """Lines that differ only in their digits are alike in all that a dialect is known by."""
    return line.translate(_DIGITS_ALIKE)


@lru_cache(maxsize=512)
def _values_in(shape: str, separator: str) -> tuple[int, int, bool]:
    """A line's cells, its values, and whether one of them is a number."""
    cells = split(shape, separator)
    values = [cell for cell in cells[:100] if is_value(cell)]
    return len(cells), len(values), any(map(is_number, values))


def is_row(cells: Sequence[str], kinds: Sequence[Kind]) -> bool:
    """Whether cells are data, perhaps damaged, rather than a heading or a message."""
    return _is_row(tuple(shape_of("\n".join(cells)).split("\n")), tuple(kinds))


@lru_cache(maxsize=512)
def _is_row(cells: tuple[str, ...], kinds: tuple[Kind, ...]) -> bool:
    pairs = [(cell, kind) for cell, kind in zip(cells, kinds, strict=False) if kind != "text" and cell]
    values = sum(is_value(cell) or is_missing(cell) for cell, _ in pairs)
    led = bool(pairs) and is_value(pairs[0][0]) and (2 * values == len(pairs) or len(cells) == len(kinds))
    return 2 * values > len(pairs) or led


def sampled(lines: Sequence[str]) -> list[str]:
    """Some lines from all over, fewer where they are long."""
    spread = lines[:: -(len(lines) // 2000 | 1)][::-1]  # an odd stride, in case every other line is empty
    filled = list(filter(_FILLED, spread))
    filled = filled or list(filter(_FILLED, lines))
    length = max(map(len, filled[:: len(filled) // 8 + 1]), default=1)
    count = max(8, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // length))
    return filled[:: -(len(filled) // count + 1)][::-1]


def sniff(lines: Sequence[str], source: str, options: DataOptions) -> Dialect:
    """The dialect of a table that starts with `lines`. Files with one header and rows of one form are judged once."""
    sample = sampled(lines[options.header_line or 0 :])
    start = next((at for at, line in enumerate(lines[:_LONGEST_HEADER]) if _ROW.match(line)), 0)
    forms = _FRACTION.sub("1.1", shape_of("\n".join([*lines[start : start + 3], *sample]))).split("\n")
    said = options.separator, options.decimal, options.header_line, options.columns
    key = *lines[:start], frozenset(forms) - set(map(shape_of, lines[:start])), said
    if not (dialect := _known.get(key)):
        dialect = _sniffed(lines, sample, source, options)
        if 0 < start == dialect.start and len(dialect.kinds) > 2 and len(_known) < _MOST_KNOWN:
            _known[key] = dialect
    return dialect


def _sniffed(lines: Sequence[str], sample: Sequence[str], source: str, options: DataOptions) -> Dialect:
    skipped = options.header_line or 0
    if not sample:
        raise NoTableError(f"{source} has no rows.", "Check that the export finished.")
    separator = _stated_separator(options.separator) or _separator(sample, lines, options)
    rows = [split(line, separator) for line in _usual_lines(sample, separator)]
    if not rows:
        raise NoTableError(
            f"{source} has no rows of numbers; its last line is '{shortened(sample[-1].strip())}'.",
            "Give a table with one sample a line. If it is one, give its --separator.",
        )
    check_columns(len(rows[0]), source)
    kinds = [kind_of_cells(cells) for cells in zip(*rows, strict=True)]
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


def check_columns(count: int, source: str) -> None:
    if count > _MOST_COLUMNS:
        raise InputError(
            f"{source} has {count:,} columns; the limits are {limits.MAX_CHANNELS} channels or "
            f"{limits.MAX_FEATURES:,} features.",
            "Write one sample a line, and remove the columns that you do not need.",
        )


def _stated_separator(stated: str | None) -> str | None:
    separator = _SPELLED.get(stated.lower(), stated) if stated else None
    if separator and (len(separator.encode()) != 1 or separator.isalnum() or separator in '"\r\n.-+\0'):
        raise InputError(
            f"{stated!r} cannot be a separator.", "Give one mark such as ';', or 'tab' or 'space'."
        )
    return separator


def _usual_lines(sample: Sequence[str], separator: str) -> list[str]:
    """Those of the width that holds most of the numbers."""
    counts = [_values_in(shape_of(line), separator) for line in sample]
    weights: Counter[int] = Counter()
    for cells, values, numeric in counts:
        weights[cells] += values * numeric
    width, weight = weights.most_common(1)[0]
    pairs = zip(sample, counts, strict=True)
    return [line for line, (cells, values, _) in pairs if cells == width and values and (weight or cells > 1)]


def _separator(sample: Sequence[str], lines: Sequence[str], options: DataOptions) -> str:
    if stated := re.fullmatch(r'"?sep=([,;|\t])"?[,;]*', lines[0].strip(" "), re.IGNORECASE):
        return stated[1]
    if _is_one_column_with_commas(sample, lines, options):
        return NO_SEPARATOR

    shapes = [shape_of(line[:2000]) for line in sample[-20:]]

    def score(separator: str) -> tuple[bool, int]:
        if separator != NO_SEPARATOR and not any(separator in line for line in sample):
            return False, -1
        found = [_evidence(shape, separator) for shape in _usual_lines(shapes, separator)]
        return bool(found) and sum(torn for torn, _ in found) <= len(found) / 2, sum(
            length for _, length in found
        )

    return max((s for s in _SEPARATORS if s != options.decimal), key=score)


@lru_cache(maxsize=512)
def _evidence(shape: str, separator: str) -> tuple[int, int]:
    """The cells with another separator in them, as `0,1;0,2` has if split at commas, and the length of the values."""
    cells = split(shape, separator)
    return sum(map(bool, map(_TORN.search, cells))), sum(len(cell) + 1 for cell in cells if is_value(cell))


def _is_one_column_with_commas(sample: Sequence[str], lines: Sequence[str], options: DataOptions) -> bool:
    """Whether lines such as `0,98` hold one number each, rather than two."""
    values = [line.strip() for line in sample if re.match(r"\s*[-+]?\d", line)]
    if not values or not all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", value) for value in values):
        return False
    above = [line for line in lines[:100] if line.strip() and not re.match(r"\s*[-+]?\d", line)]
    if options.decimal:
        return options.decimal == ","
    if above and ("," not in above[-1] or stated_unit(above[-1])):
        return True
    if above and is_names(split(above[-1], ",")):
        return False
    padded = any(re.search(r"^-0,|,0\d", value) for value in values)
    return padded or (not above and (sum("," not in value for value in values) > 1 or _are_fractions(lines)))


def _are_fractions(lines: Sequence[str]) -> bool:
    """Whether what follows the commas jumps about between 0 and 1 as fractions do, where a channel would move on."""
    pairs = [
        match.groups() for line in lines[:2000] if (match := re.fullmatch(r"\s*([-+]?\d+),(\d+)\s*", line))
    ]
    if len(pairs) < _SAMPLE_LINES:
        return False
    wholes, parts = np.array([(float(whole), float(f"0.{part}")) for whole, part in pairs]).T
    even = np.histogram(parts, 4, (0, 1))[0].min() > len(parts) / 8
    return bool(even and np.abs(np.diff(parts)).mean() > 0.25 and (np.diff(wholes) < 0).mean() > 0.05)


def kind_of_cells(cells: Sequence[str]) -> Kind:
    if all(map(is_number, cells)):
        return "number"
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
