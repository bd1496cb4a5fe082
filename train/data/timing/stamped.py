"""Rows as a logger wrote them, before they are evenly spaced."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hartool.arrays import Array, Floats, Ints, Mask
from hartool.blocks import is_long, joined, loaded
from hartool.system.spool import spooled

PART_ROWS = 1 << 18
"""Longer tables are repaired in parts of about so many rows."""
_SEAM_ROWS = 2048


@dataclass(frozen=True, eq=False)
class Stamped:
    """Consecutive rows of one subject from one file."""

    source: str
    times: Floats
    """(rows,), in seconds. NaN where a row has none."""
    samples: Floats
    """(rows, channels). NaN where a value is missing."""
    labels: Ints
    lines: Ints
    """(rows,), the line of each in its file."""
    subject: str | None = None

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice | Mask | Ints) -> "Stamped":
        return self.each(lambda array: array[rows])

    def each(self, change: Callable[[Array], Array]) -> "Stamped":
        return Stamped(
            self.source,
            change(self.times),
            change(self.samples),
            change(self.labels),
            change(self.lines),
            self.subject,
        )

    def split(self, starts: Ints) -> list["Stamped"]:
        """A piece from the first row, and one from each of `starts`."""
        if len(self) and not len(starts):
            return [self]
        edges = [0, *starts.tolist(), len(self)]
        return [self[start:end] for start, end in pairwise(edges) if end > start]

    def parts(self) -> Iterator["Stamped"]:
        """They meet where no repair would reach from one into the other, if there is such a place."""
        start, rows = 0, max(min(PART_ROWS, 4 * PART_ROWS // self.samples.shape[1]), 4 * _SEAM_ROWS)
        while len(self) - start > 1.25 * rows:
            near = start + rows - _SEAM_ROWS
            stop = near + _calm_row(self[near : near + _SEAM_ROWS].each(loaded))
            yield self[start:stop]
            start = stop
        yield self[start:] if start else self

    def repaired(self, repair: Callable[["Stamped"], Sequence["Stamped"]]) -> Iterator[list["Stamped"]]:
        """The pieces that `repair` makes of each part. Those of long arrays are long too."""
        for part in self.parts():
            given = part.each(loaded) if is_long(part.times, part.samples, part.labels, part.lines) else part
            pieces = repair(given)
            if len(pieces) == 1 and pieces[0] is given:
                yield [part]
            elif is_long(self.times, self.samples):
                yield [
                    piece.each(lambda array: spooled([array], self.times, self.samples)) for piece in pieces
                ]
            else:
                yield list(pieces)


def end_to_end(parts: Sequence[Stamped]) -> Stamped:
    if len(parts) == 1:
        return parts[0]
    arrays = zip(*((part.times, part.samples, part.labels, part.lines) for part in parts), strict=True)
    times, samples, labels, lines = map(joined, arrays)
    return Stamped(parts[0].source, times, samples, labels, lines, parts[0].subject)


def _calm_row(rows: Stamped) -> int:
    """A row near the middle that is later than all before it, and that has all its values, as its forerunner has."""
    times, whole = rows.times, np.asarray(~np.isnan(rows.samples).any(axis=1))
    steps = np.minimum.accumulate(times[::-1])[::-1][1:] - np.maximum.accumulate(times)[:-1]
    ordered = steps > 0
    if not ordered.any():
        ordered, steps = np.diff(times) > 0, np.diff(times)
    usual = (
        ordered & (steps >= np.mean(steps[ordered]) / 2) if ordered.any() else ordered
    )  # between two batches
    merit = 2 * usual + (whole[1:] & whole[:-1]) - abs(np.arange(len(steps)) / len(steps) - 0.5)
    return int(merit.argmax()) + 1
