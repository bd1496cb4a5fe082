"""A table: what every format is read into."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from hartool.arrays import Array, Ints
from hartool.blocks import any_row, loaded
from hartool.errors import InputError
from hartool.train.data.files import File

Kind = Literal["number", "clock", "text"]
MOST_TEXTS = 100_000
"""Past this a column is free text, of no use as labels or subjects, and the rest of it is not kept."""
_LOOKED_AT = 20_000


class NoTableError(InputError):
    """A file holds no rows of numbers at all. In a folder, such a file is passed over."""


@dataclass(frozen=True)
class Fault:
    """The cells of a column that could not be read: how many, and the first."""

    count: int
    line: int
    cell: str


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    """Empty if it has no heading."""
    unit: str
    number: int
    """Counted from 1."""
    kind: Kind
    values: Array
    """(rows,): numbers or seconds, NaN where missing. For text, indices into `texts`."""
    texts: tuple[str, ...] = ()
    fault: Fault | None = None
    zone_s: int | None = None
    """Of times that state their zone, which `values` have in UTC: how far ahead of that the first one is."""
    added: bool = False
    """Whether it comes from what is said of the file elsewhere."""

    @property
    def title(self) -> str:
        return self.name or f"column {self.number}"

    def head(self, rows: int) -> Array:
        return loaded(self.values[:rows])

    @property
    def steps(self) -> Array:
        """Between the first of its values that are not missing."""
        start = self.head(_LOOKED_AT)
        known = start[~np.isnan(start)]
        return np.asarray(known[1:] - known[:-1])

    @property
    def empty(self) -> bool:
        if self.kind == "text":
            return not any(self.texts)
        return self.fault is None and not any_row(lambda values: ~np.isnan(values), self.values)


@dataclass(frozen=True, eq=False)
class Table:
    file: File
    columns: tuple[Column, ...]
    lines: Ints
    """(rows,), the line of each."""
    breaks: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    """The rows that follow an empty line. The number of rows is among them if one ends the file."""
    rate_hz: float | None = None
    """As stated above the rows."""
    arff: bool = False
    lost: tuple[int, str] | None = None
    """The number and text of the first line that was left out, although it may be meant as a row."""
    sensor: str = ""
    """Whose readings it has, where one file holds several tables that were recorded together."""
    holds_labels: bool = False
    """Whether its format says that it has intervals or marks."""
    keeps_rate: bool = False
    """Whether `rate_hz` is what the device was set to, so that its clock's own rate is brought to that."""

    @property
    def source(self) -> str:
        return self.file.source

    @property
    def headed(self) -> bool:
        return any(column.name for column in self.columns)
