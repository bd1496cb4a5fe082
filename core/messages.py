"""Telling the user what was done to their data: one line for each kind of repair, however many files."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

log = logging.getLogger("hartool")


@contextmanager
def muted() -> Iterator[None]:
    """Drop the block's notices. Those of a fit to a part of the data would only repeat or mislead."""

    def drop(record: object) -> bool:
        return False

    log.addFilter(drop)
    try:
        yield
    finally:
        log.removeFilter(drop)


def listed(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short when there are many."""
    texts = [shortened(str(name), 120) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest or "none"


def shortened(text: str, most: int = 60) -> str:
    """A piece of a user's file for a message: short, and with nothing that a terminal would act on."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:most])
    return shown + "..." * (len(text) > most)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@dataclass
class _Entry:
    first: str
    count: int = 0
    sources: set[str] = field(default_factory=set)
    details: dict[str, None] = field(default_factory=dict)
    part: tuple[int, int] = (0, 0)


class Tally:
    """Counts repairs while files are read, and then reports each kind once."""

    def __init__(self) -> None:
        self._entries: dict[tuple[int, str, str], _Entry] = {}

    def note(
        self,
        text: str,
        source: str,
        count: int = 1,
        noun: str = "",
        line: int | str | None = None,
        each: Iterable[str] = (),
        part: tuple[int, int] = (0, 0),
    ) -> None:
        """With a `noun`, the `{}` in `text` stands for the total: "Filled {}" gives "Filled 3 gaps".

        What may differ from file to file goes in `each`, and `{each}` stands for a list of it all.
        Where a file has no lines, `line` is a place in words, such as "sample 7".
        `{part}` stands for the sum of each `part`, which is so many samples of so many.
        """
        self._add((logging.INFO, text, noun), source, count, line, each, part)

    def warn(
        self,
        text: str,
        source: str,
        count: int = 1,
        noun: str = "",
        line: int | str | None = None,
        each: Iterable[str] = (),
        part: tuple[int, int] = (0, 0),
    ) -> None:
        self._add((logging.WARNING, text, noun), source, count, line, each, part)

    def _add(
        self,
        key: tuple[int, str, str],
        source: str,
        count: int,
        line: int | str | None,
        each: Iterable[str],
        part: tuple[int, int],
    ) -> None:
        if count:
            place = line if isinstance(line, str) else f"line {line}"
            entry = self._entries.setdefault(key, _Entry(f"{source}, {place}" if line else source))
            entry.count += int(count)
            entry.sources.add(source)
            entry.details |= dict.fromkeys(each)
            entry.part = (entry.part[0] + int(part[0]), entry.part[1] + int(part[1]))

    def report(self) -> None:
        for (level, text, noun), entry in self._entries.items():
            others = len(entry.sources) - 1
            where = f"{entry.first} and {counted(others, 'other file')}" if others else entry.first
            what = text.replace("{}", counted(entry.count, noun), 1) if noun else text
            if (whole := entry.part[1]) > 0:
                some = entry.part[0]
                what = what.replace("{part}", f"{some:,} of {whole:,} samples ({100 * some / whole:.3g}%)", 1)
            if entry.details:
                what = what.replace("{each}", listed(entry.details, 6 if others else 12), 1)
            log.log(level, "%s: %s", where, what)
        self._entries.clear()
