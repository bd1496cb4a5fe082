"""The internals that the contract cannot do without. It is the one file here that changes with the code."""

from contextlib import contextmanager

import typer

from hartool.codegen.targets import find_target
from hartool.graph.stream import run
from hartool.host.cli.app import app
from hartool.host.device.emulator import Emulator
from hartool.host.toolchain.image import Image, Symbol
from hartool.quantize.evaluator import run_fixed
from support.cable import listening, on_socket
from support.cli import hartool as command_line
from support.ecg import write_records
from support.needs import package, tool

__all__ = ["command_line", "listening", "package", "tool", "write_records"]


def root_command():
    """The command line, as Click holds it."""
    return typer.main.get_command(app)


def answers(model, samples):
    """(results, 2 + classes) in fixed point and in float: the label, the confidence and the scores."""
    fixed = run_fixed(model.fixed, model.encoding.counts(samples))
    return fixed.values, run(model.reference, model.encoding.centre(samples)).values


@contextmanager
def flashed_board(content, address, symbols):
    """The URL of an emulated Cortex-M4 whose flash holds `content` at `address`."""
    image = Image(b"", ((address, content),), {name: Symbol(at, 0, False) for name, at in symbols.items()})
    emulator = Emulator(image, find_target("cortex-m4"))

    def exchange(data):
        emulator.write(data)
        return emulator.read(0)

    with on_socket(exchange) as url:
        yield url
