"""Sorting lines into rows of the table, empty lines, messages and damage."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hartool.arrays import Array, Ints, Mask
from hartool.blocks import blocks
from hartool.errors import InputError
from hartool.messages import Tally, counted, shortened
from hartool.train.data.tables.cells import NO_SEPARATOR, SPACE, split
from hartool.train.data.tables.dialect import Dialect, is_row, is_value
from hartool.train.data.tables.header import is_names

_MOST_DAMAGED = 0.01
_LONGEST_CELL_LINES = 20
_COMMENT = re.compile(r"(?i)\s*(#(?!N/A|NAME|NUM|DIV|REF|VALUE)|//|%|\\)")
_NUMBERS = re.compile(r"\d[\d.]*")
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
    lost: tuple[int, str] | None = None
    """The first line that `leave_out` took for a faulty row."""

    def leave_out(self, text: str, number: int) -> None:
        """Remember a line that is no row if it looks like one, unlike a comment, a title or a total."""
        cells = [cell for cell in split(text, self.dialect.separator, self.dialect.quote) if cell]
        if self.dialect.separator == SPACE or not any(self.dialect.headings):  # so a title has cells too
            alike = len(cells) == len(self.dialect.kinds) and any(map(is_value, cells))
        else:
            alike = len(cells) > 1
        remark = _COMMENT.match(text) or _TOTAL.match(text.encode()) or is_names(cells)
        if cells and (alike or is_value(cells[0])) and not remark:
            self.lost = min(self.lost or (number, text), (number, text))

    def rows(self, text: bytes) -> tuple[bytes, Ints]:
        """The lines of `text` that are rows, each with one cell a column, and their numbers."""
        content, starts, ends = _lines(text)
        numbers = np.arange(self.line, self.line + len(ends), dtype=np.int32)
        self.line += len(ends)
        blank = self._blank(content, starts)
        self.empty.append(numbers[blank & np.append(True, ~blank[:-1])])
        if blank.all():
            return b"", numbers[:0]
        if blank.any():
            text, numbers = content[np.repeat(~blank, ends + 1 - starts)].tobytes(), numbers[~blank]
            content, starts, ends = _lines(text)
        odd = self._miscounted(text, content, starts, ends) | (content[starts] == ord("#"))
        odd[-1] |= bool(_TOTAL.match(text, starts[-1]))
        kept, pieces, done = np.ones(len(ends), bool), [], 0
        for at in np.flatnonzero(odd).tolist():
            if kept[at]:
                reach = ends[min(at + _LONGEST_CELL_LINES, len(ends)) - 1]
                row, taken = self._repaired(text[starts[at] : reach].split(b"\n"), int(numbers[at]))
                pieces += [text[done : starts[at]], b"" if row is None else row + b"\n"]
                kept[at + (row is not None) : at + taken], done = False, ends[at + taken - 1] + 1
            if len(self.damaged) > 1000 + _MOST_DAMAGED * self.line:
                raise self._refusal()
        return b"".join([*pieces, text[done:]]), numbers[kept]

    @cached_property
    def _least_cells(self) -> int:
        """A row may leave off the last columns if they hold text, or were left by a trailing separator."""
        headings = self.dialect.headings
        needed = (
            kind != "text" and (name or not any(headings))
            for kind, name in zip(self.dialect.kinds, headings, strict=True)
        )
        return max((at + 1 for at, is_needed in enumerate(needed) if is_needed), default=0)

    def _blank(self, content: Array, starts: Ints) -> Mask:
        filler = np.zeros(256, bool)
        filler[list(b' \t\n"-' + self.dialect.separator.encode())] = True
        blank: Mask = filler[content[starts]] & filler[content[np.minimum(starts + 1, len(content) - 1)]]
        blank |= content[starts] == ord("\n")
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
        # Numbers that lost their separators are a damaged row, and not a message.
        wordless = len(_NUMBERS.findall(text)) >= len(kinds) > 1 and not re.search(r"[^\W\d_]{3}", text)
        if comment or _TOTAL.match(lines[0]) or not (is_row(cells, kinds) or wordless):
            self.message(text, number)
            return None, taken
        if any(cells[len(kinds) :]) or len(cells) < self._least_cells:
            self.damaged.append((number, len(cells)))
            self.leave_out(text, number)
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
        self.leave_out(text, number)
        self.tally.note("left out {} of text among the rows.", self.source, 1, "line", number)

    def finish(self, lines: Ints) -> Ints:
        """Report the damage, or refuse a file with too much. Returns the rows that follow an empty line."""
        line, count = self.damaged[-1] if self.damaged else (0, 0)
        if len(lines) and line > lines[-1] and count < len(self.dialect.kinds):
            self.tally.note(
                "left out the last line, which is cut short.", self.source, line=self.damaged.pop()[0]
            )
        if self.damaged:
            in_a_row = any(b[0] - a[0] == 2 for a, b in zip(self.damaged, self.damaged[2:], strict=False))
            if in_a_row or len(self.damaged) > _MOST_DAMAGED * len(lines):
                raise self._refusal()
            text = "left out {} with too few or too many values."
            self.tally.warn(text, self.source, len(self.damaged), "row", self.damaged[0][0])
        empty = np.concatenate([np.zeros(0, np.int32), *self.empty])
        before = (np.searchsorted(block, empty) for _, block in blocks(lines if len(empty) else empty))
        breaks = np.unique(sum(before, np.zeros(len(empty), np.intp)))
        return breaks[breaks > 0]

    def _refusal(self) -> InputError:
        (line, count), width = self.damaged[0], len(self.dialect.kinds)
        others = ", and other lines are faulty too" * (len(self.damaged) > 1)
        commas = self.dialect.separator in (",", NO_SEPARATOR) and count > width
        return InputError(
            f"{self.source}, line {line}: {counted(count, 'value')} in place of {width}{others}.",
            "If commas are also the decimal mark, export it with another separator. " * commas
            + "Correct or remove such lines, or give --separator.",
        )


def _lines(text: bytes) -> tuple[Array, Ints, Ints]:
    """The bytes, and where each line starts and has its line feed."""
    content = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(content == ord("\n"))
    return content, np.append(0, ends[:-1] + 1), ends
