"""Compiling and uploading sketches with arduino-cli, for boards whose serial port is USB."""

import platform
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from intelhex import IntelHex, IntelHexError

from hartool.errors import DeviceError, HartoolError, InputError
from hartool.host.toolchain.boards import Board
from hartool.host.toolchain.firmware import SHRINK, DoesNotFit
from hartool.host.toolchain.image import Image
from hartool.progress import task
from hartool.system.atomic import write_files

_PROGRAM = "arduino-cli"
_TIMEOUT_S = 900
_SHOWN_LINES = 12
_INSTALL_NRFUTIL = "pip install adafruit-nrfutil"
_CORES_WITH_NRFUTIL = ("adafruit:nrf52:", "Seeeduino:nrf52:")
"""On Linux they do not bring it themselves."""
_LIBRARIES = {
    "Arduino_BMI270_BMM150.h": "Arduino_BMI270_BMM150",
    "Arduino_LSM9DS1.h": "Arduino_LSM9DS1",
    "LSM6DS3.h": "Seeed Arduino LSM6DS3",
    "Adafruit_LSM6DS33.h": "Adafruit LSM6DS",
    "Adafruit_LSM6DS3TRC.h": "Adafruit LSM6DS",
}


def compile_sketch(library: Mapping[str, str], sketch: str, board: Board, folder: Path) -> Image:
    """Build one of a library's examples. `folder` then holds what `upload_arguments` needs."""
    write_files({folder / "libraries" / "model" / path: text.encode() for path, text in library.items()})
    arguments = [
        *("compile", "--fqbn", board.fqbn, "--output-dir", str(folder / "built")),
        *(("--libraries", str(folder / "libraries")) if "library.properties" in library else ()),
        *("--build-property", "compiler.c.extra_flags=-O2", _sketch_folder(folder, sketch)),
    ]
    with task(f"Compiling with {_PROGRAM}"):
        run_arduino_cli(arguments, board)
    try:
        image = Image.of((folder / "built" / f"{sketch}.ino.elf").read_bytes())
        # The core's own HEX file says what is stored, since each core's ELF file has its own kinds of section.
        with (folder / "built" / f"{sketch}.ino.hex").open(encoding="ascii") as file:
            records = IntelHex(file)
    except (OSError, IntelHexError) as error:
        raise DeviceError(
            f"{_PROGRAM} left no usable ELF and HEX files for {board.fqbn}: {error}.",
            "Use `hartool export --format arduino`, and upload the sketch with the Arduino IDE.",
        ) from None
    return replace(
        image,
        segments=tuple((start, records.gets(start, stop - start)) for start, stop in records.segments()),
    )


def upload_arguments(sketch: str, board: Board, port: str, folder: Path) -> list[str]:
    return [
        *("upload", "--fqbn", board.fqbn, "--port", port),
        *("--input-dir", str(folder / "built"), _sketch_folder(folder, sketch)),
    ]


def run_arduino_cli(arguments: Sequence[str], board: Board) -> None:
    if not (program := shutil.which(_PROGRAM)):
        raise InputError(
            f"{board.name} is built with {_PROGRAM}, which was not found.",
            f"Install it from https://arduino.github.io/arduino-cli, then run `{_install_core(board)}`.",
        )
    try:
        done = subprocess.run(
            [program, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_TIMEOUT_S,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise DeviceError(f"Cannot run {_PROGRAM}: {error}.", "Check that it runs by itself.") from None
    said = re.sub(r"\x1b\[[\d;]*m", "", (done.stderr + done.stdout).decode(errors="replace"))
    # adafruit-nrfutil exits with 0 after it has failed.
    if done.returncode or "Failed to upgrade target" in said:
        raise _explained(said, arguments[0], board)


def _explained(said: str, command: str, board: Board) -> HartoolError:
    if re.search(r"(?i)platform .*(not found|not installed)", said):
        return InputError(f"{_PROGRAM} lacks the core of {board.name}.", f"Run `{_install_core(board)}`.")
    if re.search(r"(?i)adafruit-nrfutil.*(not found|no such file)", said):
        return InputError(
            f"The core of {board.name} needs adafruit-nrfutil, even to compile.", f"Run `{_INSTALL_NRFUTIL}`."
        )
    if (missing := re.search(r"(\w+\.h): No such file", said)) and missing[1] in _LIBRARIES:
        return InputError(
            "The sketch needs the library of the board's motion sensor.",
            f'Run `{_PROGRAM} lib install "{_LIBRARIES[missing[1]]}"`.',
        )
    if sizes := re.findall(
        r"region .?\w+.? overflowed[\w ]*|(?:Sketch uses|Global variables use) .*\((?:\d{3,})%\).*\d bytes",
        said,
    ):
        return DoesNotFit(f"The sketch does not fit {board.name}: {'; '.join(sizes)}.", SHRINK)
    if command == "upload":
        remedy = "Close any serial monitor, press the board's reset button twice, and try again."
    elif "#error" in said:
        remedy = "Use `hartool export --format arduino`, and complete the sketch."
    else:
        remedy = f"Check that {_PROGRAM} builds an empty sketch for {board.fqbn}."
    return DeviceError(
        f"{_PROGRAM} failed:\n" + "\n".join(said.strip().splitlines()[:_SHOWN_LINES]) + "\n", remedy
    )


def _install_core(board: Board) -> str:
    index = f" --additional-urls {board.arduino_index}" if board.arduino_index else ""
    core = ":".join(board.fqbn.split(":")[:2])
    commands = [f"{_PROGRAM} core update-index{index}", f"{_PROGRAM} core install {core}{index}"]
    lacks_nrfutil = board.fqbn.startswith(_CORES_WITH_NRFUTIL) and platform.system() == "Linux"
    return " && ".join(commands + [_INSTALL_NRFUTIL] * lacks_nrfutil)


def _sketch_folder(folder: Path, sketch: str) -> str:
    return str(folder / "libraries" / "model" / "examples" / sketch)
