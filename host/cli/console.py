"""The terminal: results on stdout; progress, notices, hints and errors on stderr."""

import json
import logging
import os
import re
import shlex
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from hartool.progress import Advance, shown_on

# Markup is off, because class names and paths are the user's text.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object on stdout.")]
VerboseFlag = Annotated[
    bool, typer.Option("--verbose", help="Also show the stages, and what each loses in fixed point.")
]
ReportOption = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Also write a report, as one self-contained page.")
]


def print_json(value: Mapping[str, object]) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_facts(facts: Mapping[str, str]) -> None:
    """Print names and values in two columns. Lines are never folded, so that paths can be copied."""
    width = max(map(len, facts)) + 2
    for name, value in facts.items():
        out.print(Text.assemble((name.ljust(width), "bold"), value), soft_wrap=True)


def new_table(first: str, *others: str) -> Table:
    """A table with one column of names and others of numbers."""
    table = Table(box=None, pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in others:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def say(kind: str, message: str, style: str) -> None:
    err.print(Text.assemble((f"{kind}: ", style), message), soft_wrap=True)


def hint(*words: object) -> None:
    """Suggest the next command, quoted for the user's shell."""
    say("Next", command_line(["hartool", *map(str, words)], windows=os.name == "nt"), "bold cyan")


def command_line(words: Sequence[str], *, windows: bool) -> str:
    """For a POSIX shell, or for cmd.exe, which knows only double quotes and acts on & | < > ^ ( ) outside them."""
    if not windows:
        return shlex.join(words)
    # A space makes list2cmdline quote a word, with the care that its backslashes need.
    quoted = (
        '"' + subprocess.list2cmdline([f" {word}"])[2:]
        if re.search(r"[&|<>^()]", word)
        else subprocess.list2cmdline([word])
        for word in words
    )
    return " ".join(quoted)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            say("Warning", record.getMessage(), "bold yellow")
        else:
            say("Note", record.getMessage(), "bold")


@contextmanager
def reporting() -> Iterator[None]:
    """Show the library's progress and notices while the block runs."""
    bars = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=err,
        transient=True,
        redirect_stdout=False,
    )

    @contextmanager
    def display(description: str, total: float | None) -> Iterator[Advance]:
        bar = bars.add_task(description, total=total)
        if err.is_terminal:
            bars.start()
        try:
            yield lambda amount: bars.advance(bar, amount)
        finally:
            bars.remove_task(bar)
            if err.is_terminal and not bars.tasks:
                bars.stop()

    logger, handler = logging.getLogger("hartool"), _Notices()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with shown_on(display):
            yield
    finally:
        logger.removeHandler(handler)
        if err.is_terminal:
            bars.stop()
