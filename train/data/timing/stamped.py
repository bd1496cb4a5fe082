"""Rows as a logger wrote them, before they are evenly spaced."""

from dataclasses import dataclass, replace
from itertools import pairwise

from hartool.arrays import Floats, Ints, Mask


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
        return replace(
            self,
            times=self.times[rows],
            samples=self.samples[rows],
            labels=self.labels[rows],
            lines=self.lines[rows],
        )

    def split(self, starts: Ints) -> list["Stamped"]:
        """A piece from the first row, and one from each of `starts`."""
        edges = [0, *starts.tolist(), len(self)]
        return [self[start:end] for start, end in pairwise(edges) if end > start]
