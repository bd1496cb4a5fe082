"""Sorting lines into rows of the table, empty lines, messages and damage."""

import re
from dataclasses import dataclass, field

import numpy as np

from hartool.arrays import Array, Ints, Mask
from hartool.errors import InputError
from hartool.train.data.notices import Tally, counted, shortened
from hartool.train.data.tables.cells import NO_SEPARATOR, SPACE, split
from hartool.train.data.tables.dialect import Dialect, is_row
from hartool.train.data.tables.header import is_names

_MOST_DAMAGED = 0.01
_LONGEST_CELL_LINES = 20
_TOTAL = re.compile(rb'(?i)[\s,;"]*(grand )?(totals?|sum|summe|mean|average):?["\s]*[,;\t|]')


@dataclass
class Sorter:
    """Takes a file's lines piece by piece, and remembers those that are not rows."""

    source: str
    dialect: Dialect
    tally: Tally
    line: int
    """The number of the next line."""
    empty: list[Ints] = field(default_factory=list)
    damaged: list[tuple[int, int]] = field(default_factory=list)
    """The line and the number of values of each row that has too few or too many."""

    def rows(self, text: bytes) -> tuple[bytes, Ints]:
        """The lines of `text` that are rows, each with one cell a column, and their numbers."""
        content = np.frombuffer(text, np.uint8)
        ends = np.flatnonzero(content == ord("\n"))
        starts = np.append(0, ends[:-1] + 1)
        numbers = np.arange(self.line, self.line + len(ends), dtype=np.int32)
        self.line += len(ends)
        blank = self._blank(content, starts)
        self.empty.append(numbers[blank])
        odd = ~blank & (self._miscounted(text, content, starts, ends) | (content[starts] == ord("#")))
        odd[-1] |= bool(_TOTAL.match(text, starts[-1]))
        if not (odd.any() or blank.any()):
            return text, numbers
        kept, pieces, done = np.ones(len(ends), bool), [], 0
        for at in np.flatnonzero(odd | blank).tolist():
            if not kept[at]:
                continue
            row, taken = None, 1
            if not blank[at]:
                reach = ends[min(at + _LONGEST_CELL_LINES, len(ends)) - 1]
                row, taken = self._repaired(text[starts[at] : reach].split(b"\n"), int(numbers[at]))
            pieces += [text[done : starts[at]], b"" if row is None else row + b"\n"]
            kept[at + (row is not None) : at + taken], done = False, ends[at + taken - 1] + 1
        return b"".join([*pieces, text[done:]]), numbers[kept]

    def _blank(self, content: Array, starts: Ints) -> Mask:
        filler = np.zeros(256, bool)
        filler[list(b' \t\n"' + self.dialect.separator.encode())] = True
        blank: Mask = filler[content[starts]]
        return blank & np.logical_and.reduceat(filler[content], starts) if blank.any() else blank

    def _miscounted(self, text: bytes, content: Array, starts: Ints, ends: Ints) -> Mask:
        """The lines that may not have one cell a column."""
        separator, quote = ord(self.dialect.separator), ord(self.dialect.quote)
        if self.dialect.separator == SPACE:
            gap = (content == separator) | (content == ord("\t")) | (content == ord("\n"))
            marks = ~gap & np.append(True, gap[:-1])
        else:
            marks = (content == separator) | (content == ord("\n"))
        doubtful = np.zeros(len(ends), bool)
        if quote in text:
            quotes = content == quote
            inside = np.logical_xor.accumulate(quotes)
            before = content[np.flatnonzero(quotes & inside) - 1]
            if inside[ends].any() or not np.isin(before, [separator, quote, ord("\n"), ord(" ")]).all():
                doubtful = np.logical_or.reduceat(quotes, starts)
            else:
                marks &= ~inside | quotes
        counts = np.diff(np.searchsorted(np.flatnonzero(marks), ends, "right"), prepend=0)
        miscounted: Mask = doubtful | (counts != len(self.dialect.kinds))
        return miscounted

    def _repaired(self, lines: list[bytes], number: int) -> tuple[bytes | None, int]:
        """The row that starts with the first of `lines`, if it is one, and how many lines that takes."""
        kinds, separator, quote = self.dialect.kinds, self.dialect.separator, self.dialect.quote
        text, taken = lines[0].decode(), 1
        if text.count(quote) % 2 and re.search(rf"(^|{re.escape(separator)}) *{quote}", text):
            closing = next((at for at in range(1, len(lines)) if lines[at].count(ord(quote)) % 2), 0)
            joined = b" ".join(lines[: closing + 1]).decode()
            own_rows = any(len(split(line.decode(), separator)) >= len(kinds) for line in lines[1:closing])
            if len(split(joined, separator, quote)) == len(kinds) and not own_rows:
                text, taken = joined, closing + 1
        cells = split(text, separator, quote)
        comment = text.startswith("#") and kinds[0] != "text" and not text.upper().startswith(("#N", "#DIV"))
        if comment or _TOTAL.match(lines[0]) or not is_row(cells, kinds):
            self.message(text, number)
            return None, taken
        spare = zip(kinds[len(cells) :], self.dialect.headings[len(cells) :], strict=True)
        if (
            any(cells[len(kinds) :])
            or any(kind != "text" and heading for kind, heading in spare)
            or (
                len(cells) < len(kinds) and not any(self.dialect.headings) and "number" in kinds[len(cells) :]
            )
        ):
            self.damaged.append((number, len(cells)))
            return None, taken
        cells = (cells + [""] * len(kinds))[: len(kinds)]
        return separator.join(
            quote + cell.replace(quote, 2 * quote) + quote for cell in cells
        ).encode(), taken

    def message(self, text: str, number: int) -> None:
        """Count a line of text among the rows. A second header must say what the first one did."""
        cells = [cell for cell in split(text.lstrip("#; "), self.dialect.separator) if cell]
        headings = [heading for heading in self.dialect.headings if heading]
        if len(cells) == len(headings) and not text.startswith("#") and is_names(cells):
            if not all(h.casefold().startswith(c.casefold()) for c, h in zip(cells, headings, strict=True)):
                raise InputError(
                    f"{self.source}, line {number}: a second header, '{shortened(text)}', differs from the first.",
                    "Put each table in a file of its own.",
                )
            self.empty.append(np.array([number]))
        self.tally.note("left out {} of text among the rows.", self.source, 1, "line", number)

    def finish(self, lines: Ints) -> Ints:
        """Report the damage, or refuse a file with too much. Returns the rows that follow an empty line."""
        line, count = self.damaged[-1] if self.damaged else (0, 0)
        if len(lines) and line > lines[-1] and count < len(self.dialect.kinds):
            self.tally.note(
                "left out the last line, which is cut short.", self.source, line=self.damaged.pop()[0]
            )
        if self.damaged:
            (line, count), width = self.damaged[0], len(self.dialect.kinds)
            in_a_row = any(b[0] - a[0] == 2 for a, b in zip(self.damaged, self.damaged[2:], strict=False))
            if in_a_row or len(self.damaged) > _MOST_DAMAGED * len(lines):
                commas = self.dialect.separator in (",", NO_SEPARATOR) and count > width
                raise InputError(
                    f"{self.source}, line {line}: {counted(count, 'value')} in place of {width}"
                    + f", as in {counted(len(self.damaged) - 1, 'other line')}" * (len(self.damaged) > 1)
                    + ".",
                    "If commas are also the decimal mark, export it with another separator. " * commas
                    + "Correct or remove such lines, or give --separator.",
                )
            text = "left out {} with too few or too many values."
            self.tally.warn(text, self.source, len(self.damaged), "row", line)
        breaks = np.unique(np.searchsorted(lines, np.concatenate(self.empty)))
        return breaks[breaks > 0]
