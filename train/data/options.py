"""What a user can say about their data. The command line imports this, so it imports nothing heavy."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Origin = Literal["column", "folder", "filename"]


@dataclass(frozen=True)
class DataOptions:
    """Each field is the command-line option of the same name. What is left out is found from the files."""

    subjects: tuple[str, ...] = ()
    classes: tuple[str, ...] = ()
    """The classes to keep, after merging. Samples of the others stay, unlabelled."""
    merge: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """A new class's name, and the classes that it replaces."""
    task: str | None = None
    """A named choice of a public set's classes, such as HAPT's `basic`."""
    rate: float | None = None
    """Samples a second."""
    channels: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    """One unit for all channels, or one for each."""
    label_from: Origin | None = None
    subject_from: Origin | None = None
    labels: str | None = None
    """The path of a table of labelled intervals."""
    rows: bool = False
    """The tables hold features, one example a row."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    """Counted from 1. With 0 there is no header."""
    columns: tuple[str, ...] = ()
    """A name for every column, in place of the header. A column named `-` is left out."""
    time_column: str | None = None
    """With `none`, timestamps are not used."""
    time_format: str | None = None
    """`s`, `ms`, `us` or `ns` for numbers, or a `strptime` pattern for text."""
    label_column: str | None = None
    subject_column: str | None = None
    bursts: bool | None = None
    """Whether an empty line ends a recording."""
