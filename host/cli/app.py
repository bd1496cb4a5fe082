"""The `hartool` command: its subcommands, and how their failures reach the user."""

import io
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Annotated

import typer

from hartool import __version__
from hartool.errors import HartoolError
from hartool.host.cli.commands.adapt import adapt
from hartool.host.cli.commands.bench import bench
from hartool.host.cli.commands.compare import compare
from hartool.host.cli.commands.convert import convert
from hartool.host.cli.commands.data import data
from hartool.host.cli.commands.demo import demo
from hartool.host.cli.commands.evaluate import evaluate
from hartool.host.cli.commands.export import export
from hartool.host.cli.commands.firmware import boards, build, flash
from hartool.host.cli.commands.holter import holter, thresholds
from hartool.host.cli.commands.inspect import inspect
from hartool.host.cli.commands.models import models
from hartool.host.cli.commands.predict import predict
from hartool.host.cli.commands.quantize import quantize
from hartool.host.cli.commands.record import record
from hartool.host.cli.commands.search import search
from hartool.host.cli.commands.segment import segment
from hartool.host.cli.commands.train import train
from hartool.host.cli.console import reporting, say
from hartool.host.cli.flags import with_flags
from hartool.host.cli.help import PlainCommand, PlainGroup
from hartool.host.cli.stdout import guarded_stdout

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    cls=PlainGroup,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for command in (
    demo,
    inspect,
    train,
    convert,
    models,
    quantize,
    evaluate,
    predict,
    adapt,
    holter,
    thresholds,
    segment,
    compare,
    search,
    export,
    boards,
    build,
    flash,
    bench,
    record,
):
    app.command(cls=PlainCommand)(with_flags(command))
app.add_typer(data, name="data")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hartool {__version__}")
        raise typer.Exit


@app.callback()
def hartool(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """From labelled wearable recordings to a bit-exact classifier on a microcontroller."""


@contextmanager
def _terminable() -> Iterator[None]:
    """Being terminated is like Ctrl-C: QEMU is stopped, and what was recorded is kept."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, earlier)
        yield


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a class name may not fit the terminal's encoding
    try:
        with guarded_stdout(), reporting(), _terminable():
            app(arguments, prog_name="hartool")
    except HartoolError as error:
        say("Error", str(error), "bold red")
        sys.exit(error.exit_code)
