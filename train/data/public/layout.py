"""What describes a public set, and what the readers of the sets share."""

import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.errors import InputError
from hartool.messages import Tally, shortened
from hartool.recording import UNLABELLED, Channel, Dataset, Recording, Signature
from hartool.train.data.channels.matching import locate
from hartool.train.data.channels.units import quantity
from hartool.train.data.ecg.aami import usual_lead
from hartool.train.data.files import File
from hartool.train.data.options import DataOptions
from hartool.train.data.selection import channel_indices

UCI = "https://archive.ics.uci.edu/static/public"
AGAIN = "Get a whole copy of the data set."


@dataclass(frozen=True)
class Request:
    """What a reader is asked for. It may use the options to read less; they are applied after it anyway."""

    files: Sequence[File]
    options: DataOptions
    needed: Sequence[Channel]
    """The channels of the model that the data is for, if there is one."""
    tally: Tally
    trained: Signature | None = None
    """The ranges that this model knows."""

    def matching(self, pattern: str) -> list[tuple[re.Match[str], File]]:
        return matching(self.files, pattern)

    def chosen(self, channels: Sequence[Channel], where: str = "The data") -> list[int]:
        """Which of `channels` are wanted, so that faults in the others cost no rows."""
        if self.options.channels:
            return channel_indices(channels, self.options.channels, where)
        found = [at for at in locate(self.needed, channels) if at is not None]
        whole = found and len(set(found)) == len(self.needed) and len(self.options.units) < 2
        if not found and len(self.needed) == 1 < len(channels) and quantity(self.needed[0].unit) == "voltage":
            lead = channels[at := usual_lead(channels)]
            if quantity(lead.unit) == "voltage" or re.search("(?i)e[ck]g", lead.name):
                return [at]
        return found if whole else list(range(len(channels)))

    def file(self, pattern: str, name: str) -> File:
        """The one file that the set must have."""
        found = self.matching(pattern)
        if not found:
            raise InputError(f"The data set at {self.files[0].source} lacks {name}.", AGAIN)
        if len(found) > 1:
            raise InputError(
                f"Both {found[0][1].source} and {found[1][1].source} are there.",
                "Name one copy of the data set.",
            )
        return found[0][1]


@dataclass(frozen=True)
class Layout:
    name: str
    summary: str
    credit: str
    terms: str
    url: str | None
    marker: str
    """A pattern for the end of a path that only this set has."""
    read: Callable[[Request], Dataset]
    tasks: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    """For each task, its classes and the set's classes that make up each. An empty task keeps them all."""
    alone: str = "(?!)"
    """A pattern for those of its files that can be read without the others."""
    recognised: bool = True
    """If not, its files are recognised and read as another set's, and `marker` only checks a download."""


def matching(files: Sequence[File], pattern: str) -> list[tuple[re.Match[str], File]]:
    compiled = re.compile(rf"(?:^|/)(?:{pattern})(?:\.gz|\.xz|\.bz2)?$", re.IGNORECASE)
    return [(match, file) for file in files if (match := compiled.search(str(file.path)))]


def only(*classes: str) -> dict[str, tuple[str, ...]]:
    """A task that keeps some classes as they are."""
    return {name: (name,) for name in classes}


def axes(sensor: str, unit: str) -> tuple[Channel, ...]:
    return tuple(Channel(f"{sensor}_{axis}", unit) for axis in "xyz")


def unit_axes(place: str, acceleration: str, rotation: str) -> tuple[Channel, ...]:
    """The nine channels of an inertial unit."""
    return axes(f"{place}_acc", acceleration) + axes(f"{place}_gyro", rotation) + axes(f"{place}_mag", "")


def by_subject(source: str, rows: Floats, labels: Ints, subjects: Array) -> list[Recording]:
    """A feature table, with a recording for each run of one subject's rows."""
    edges = [0, *(np.flatnonzero(subjects[1:] != subjects[:-1]) + 1).tolist(), len(rows)]
    return [
        Recording(source, rows[start:end], labels[start:end], f"{subjects[start]:g}", float(start))
        for start, end in pairwise(edges)
    ]


def indexed(ids: Floats, known: Sequence[int], file: File, none: int | None = None) -> Ints:
    """Activity numbers as indices into `known`."""
    labels = np.full(len(ids), UNLABELLED, np.int32)
    for index, number in enumerate(known):
        labels[ids == number] = index
    if (unknown := (labels == UNLABELLED) & (ids != none)).any():
        row = int(unknown.argmax())
        raise InputError(f"{file.source}, row {row + 1}: the data set has no activity {ids[row]:g}.", AGAIN)
    return labels


def numbers(file: File, width: int | None = None, separator: str | None = None, gaps: bool = False) -> Floats:
    """(rows, width) from a file of nothing but numbers. With `gaps`, they may be NaN."""
    content = file.read().removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    try:
        if not content.strip():
            raise InputError(f"{file.source} is empty.", AGAIN)
        values = np.loadtxt(io.BytesIO(content), delimiter=separator, ndmin=2, comments=None)
    except ValueError as error:
        raise (
            error if isinstance(error, InputError) else _fault(file, content, width, separator, gaps)
        ) from None
    if width not in (None, values.shape[1]) or not (np.isfinite(values) | (gaps & np.isnan(values))).all():
        raise _fault(file, content, width, separator, gaps)
    return values


def _fault(file: File, content: bytes, width: int | None, separator: str | None, gaps: bool) -> InputError:
    for number, line in enumerate(content.decode("latin-1").splitlines(), 1):
        if cells := line.strip() and line.split(separator):
            width = width or len(cells)
            if len(cells) != width:
                return InputError(
                    f"{file.source}, line {number}: {len(cells)} values in place of {width}.", AGAIN
                )
            for cell in cells:
                if not re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*" + "|NaN" * gaps, cell):
                    return InputError(
                        f"{file.source}, line {number}: '{shortened(cell)}' is not a number.", AGAIN
                    )
    return InputError(f"{file.source} is not a table of finite numbers.", AGAIN)
