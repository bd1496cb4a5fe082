"""Building firmware for a board."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from hartool.codegen.arduino import arduino_library, logger_sketch
from hartool.codegen.c.generate import generate
from hartool.errors import DeviceError, InputError
from hartool.host.api.signatures import checking, given_model
from hartool.host.export.sketches import imu_readings, note_frame, warn_of_guesses
from hartool.host.toolchain.arduino_cli import compile_sketch
from hartool.host.toolchain.boards import Board, find_board
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import build_for_board, ram_needed
from hartool.host.toolchain.formats import as_bin, as_hex, as_uf2
from hartool.host.toolchain.image import Image
from hartool.model import Model
from hartool.quantize.losses import refuse_loss
from hartool.system.atomic import check_writable, write_files
from hartool.system.temporary import temporary_folder

SKETCHES = ("bench", "logger", "live")


@dataclass(frozen=True)
class Firmware:
    board: Board
    image: Image
    ram_bytes: int | None
    """With the bench application and the stack. Not known for a sketch."""

    @property
    def flash_bytes(self) -> int:
        return len(self.image.span)


@dataclass(frozen=True)
class Built:
    firmware: Firmware
    files: tuple[Path, ...]


@checking
def build(
    model: Model | str | os.PathLike[str] | None,
    board: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    sketch: str = "bench",
    baud: int | None = None,
    cc: str | None = None,
    force: bool = False,
) -> Built:
    """Write the firmware into `folder` as ELF, HEX, BIN and UF2. The `sketch` logger needs no model."""
    check_writable(Path(folder), folder=True)
    with compiled(given_model(model, Model | None), find_board(board).at_baud(baud), sketch, cc, force) as (
        firmware,
        _,
    ):
        image, stem = firmware.image, firmware.board.name + f"-{sketch}" * (sketch != "bench")
        forms = {
            "elf": image.elf,
            "hex": as_hex(image),
            "bin": as_bin(image),
            "uf2": as_uf2(image, firmware.board.uf2_family),
        }
    files = {Path(folder, f"{stem}.{suffix}"): content for suffix, content in forms.items()}
    write_files(files)
    return Built(firmware, tuple(files))


@contextmanager
def compiled(
    model: Model | None, board: Board, sketch: str, cc: str | None, force: bool
) -> Iterator[tuple[Firmware, Path]]:
    """The firmware, and the folder that holds arduino-cli's files during the block."""
    _check_choices(model, board, sketch, cc)
    if model and sketch != "logger" and not force:
        refuse_loss(model)
    with temporary_folder() as folder:
        if model and not board.fqbn:
            export = generate(model, board.target).files
            image = build_for_board(export, board, find_compiler(cc))
            firmware = Firmware(board, image, ram_needed(image, export, board))
        else:
            firmware = Firmware(
                board,
                compile_sketch(_library(model, board, sketch), sketch.title(), board, folder),
                None,
            )
        span = firmware.image.span
        if span.start != board.flash.start or span.stop > board.flash.stop:
            raise DeviceError(
                f"The firmware was linked from {span.start:#x} to {span.stop:#x}, and on {board.name} it must start at "
                f"{board.flash.start:#x} and end by {board.flash.stop:#x}, clear of any bootloader or SoftDevice.",
                "Check --board, and the version of its Arduino core.",
            )
        yield firmware, folder


def _check_choices(model: Model | None, board: Board, sketch: str, cc: str | None) -> None:
    if sketch not in SKETCHES:
        raise InputError(f"There is no sketch '{sketch}'.", f"Choose one of {', '.join(SKETCHES)}.")
    if sketch != "bench" and not board.fqbn:
        raise InputError(f"{board.name} has no motion sensor that hartool can read.", "Leave --sketch out.")
    if sketch != "logger" and not model:
        raise InputError(f"The sketch {sketch} needs a model.", "Give one.")
    if sketch == "live" and model and model.signature.is_table:
        raise InputError("A model of feature rows cannot run on the sensor's samples.", "Leave --sketch out.")
    if cc and board.fqbn:
        raise InputError(f"{board.name} is built with the compiler of its Arduino core.", "Leave --cc out.")


def _library(model: Model | None, board: Board, sketch: str) -> dict[str, str]:
    if model and sketch != "bench" and "nano33ble" in board.fqbn:
        note_frame(model)
    if not model or sketch == "logger":
        parts = logger_sketch(board.baud, model)
        return {f"examples/Logger/{name}": text for name, text in parts.items()}
    if sketch == "live":
        warn_of_guesses(model.signature.channels)
    return arduino_library(model, board.target, "model", imu_readings(model.signature.channels), board.baud)
