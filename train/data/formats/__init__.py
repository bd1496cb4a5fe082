"""Formats other than plain text. Each file here adds some, and reads them into the tables that text gives too."""

import importlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType

from hartool.errors import InputError
from hartool.messages import shortened
from hartool.progress import Advance
from hartool.system.discovery import import_all
from hartool.train.data.files import File
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.table import Table

Reader = Callable[[File, Request, Advance], Iterable[Table]]
Test = Callable[[File, bytes], object]


@dataclass(frozen=True)
class Format:
    recognises: Test
    """It is given the start of the file's content."""
    read: Reader
    holds_anything: bool
    """If so, such a file in a folder of text tables may well be no recording."""


_all: list[Format] = []


def reads(recognises: Test, *, holds_anything: bool = True) -> Callable[[Reader], Reader]:
    def register(read: Reader) -> Reader:
        _all.append(Format(recognises, read, holds_anything))
        return read

    return register


def format_of(file: File) -> Format | None:
    import_all(__name__)
    head = file.head()
    return next((each for each in _all if each.recognises(file, head)), None)


def library(name: str, file: File, requirement: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"Reading {file.source} needs {name.partition('.')[0]}.", f'Run: pip install "{requirement}"'
        ) from None


@contextmanager
def decoding(file: File, name: str) -> Iterator[None]:
    """Libraries raise whatever their parsers run into, and those in Rust a panic that is no Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        reason = shortened(" ".join(str(error).split()).rstrip("."), 160) or type(error).__name__
        raise InputError(
            f"Cannot read {file.source} as {name}: {reason}.", "Get a whole copy, or export it as CSV."
        ) from error
