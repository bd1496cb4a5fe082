"""The boards: those in `firmware/boards`, and a user's own. `docs/reference/boards.md` describes their files."""

import math
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from importlib.resources import files
from pathlib import Path
from typing import Any

from hartool.codegen.targets import TARGETS, Target
from hartool.errors import InputError

DEFAULT_BAUD = 115200
AUTO = "auto"
"""In place of the name of a port or a drive, this has it looked for."""
_FILE = "board.toml"
_LONGEST_FILE = 1 << 16
_KINDS = {
    "base": str,
    "description": str,
    "target": str,
    "chip": str,
    "clock_hz": int,
    "baud": int,
    "flash": dict,
    "ram": dict,
    "defines": dict,
    "qemu": str,
    "pyocd": str,
    "uf2_family": int,
    "fqbn": str,
    "arduino_index": str,
    "current": dict,
    "wait_states": int,
    "flash_line": int,
}
_KIND_NAMES = {str: "a string", int: "a whole number", dict: "a table"}
_RANGES = {
    "clock_hz": range(1000, 2**32),
    "baud": range(300, 12_000_001),
    "uf2_family": range(2**32),
    "wait_states": range(64),
    "flash_line": range(4, 257),
}


@dataclass(frozen=True)
class RunCurrent:
    """What a chip draws while its core runs."""

    ua_per_mhz: float
    source: str


@dataclass(frozen=True)
class Board:
    name: str
    target: Target
    flash: range
    """The addresses that firmware may take. A bootloader or SoftDevice lies outside them."""
    ram: range
    description: str = ""
    chip: str = ""
    """A driver in `firmware/chips`."""
    clock_hz: int = 0
    baud: int = DEFAULT_BAUD
    defines: Mapping[str, int] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)
    """The C files of a user's board."""
    qemu: str = ""
    pyocd: str = ""
    uf2_family: int = 0
    fqbn: str = ""
    """Arduino's name of a board whose firmware is a sketch."""
    arduino_index: str = ""
    """Where arduino-cli finds the board's core, unless that is one of Arduino's own."""
    current: RunCurrent | None = None
    wait_states: int = 0
    flash_line: int = 4
    """The bytes that one read of its flash fetches."""

    def timed(self, target: Target) -> Target:
        """`target`, whose estimate of cycles then counts this board's wait states."""
        if not target.cycles:
            return target
        return replace(
            target, cycles=replace(target.cycles, wait_states=self.wait_states, flash_line=self.flash_line)
        )

    @property
    def icount_shift(self) -> int:
        """QEMU gives an instruction 2^shift ns. With over two ticks of SysTick to each, counts round exactly."""
        if self.target.architecture == "riscv":
            return 0  # its counter of instructions then counts each once
        return max(math.floor(math.log2(2e9 / self.clock_hz)) + 1, 0)

    def at_baud(self, baud: int | None) -> "Board":
        return self if baud is None else replace(self, baud=check_baud(baud))


def check_baud(baud: int) -> int:
    if baud not in _RANGES["baud"]:
        raise InputError(f"--baud cannot be {baud}.", f"Give a rate such as {DEFAULT_BAUD}.")
    return baud


def _names(folder: str, suffix: str) -> list[str]:
    found = (file.name for file in (files("hartool.firmware") / folder).iterdir())
    return sorted(name.removesuffix(suffix) for name in found if name.endswith(suffix))


def board_names() -> list[str]:
    return _names("boards", ".toml")


def _built_in(name: str) -> dict[str, Any]:
    return tomllib.loads((files("hartool.firmware") / "boards" / f"{name}.toml").read_text("utf-8"))


def find_board(board: str | os.PathLike[str]) -> Board:
    """By its name, or from a folder that holds a `board.toml`."""
    if isinstance(board, str) and board.lower() in board_names():
        return _board(board.lower(), _built_in(board.lower()), {})
    path = Path(board)
    path = path if path.name == _FILE else path / _FILE
    if not os.path.isfile(path):  # noqa: PTH113, since Path's raises for some names
        close = get_close_matches(str(board).lower(), board_names(), 1)
        raise InputError(
            f"There is no board '{board}'.{f' Did you mean {close[0]}?' if close else ''}",
            f"Choose one of {', '.join(board_names())}, or give a folder with a {_FILE}.",
        )
    try:
        if path.stat().st_size > _LONGEST_FILE:
            raise ValueError(f"it is over {_LONGEST_FILE:,} bytes long")
        settings = tomllib.loads(path.read_text("utf-8-sig"))
        code = [file for file in sorted(path.parent.glob("[!.]*.[ch]")) if file.is_file()]
        sources = {file.name: file.read_text("utf-8-sig", "replace") for file in code}
        return _board(path.resolve().parent.name, settings, sources)
    except (OSError, ValueError, RecursionError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(
            f"Cannot use {path}: {reason}.", "docs/reference/boards.md lists its keys."
        ) from None


def _board(name: str, settings: dict[str, Any], sources: dict[str, str]) -> Board:
    """Raises ValueError."""
    _check_kinds(settings)
    if "base" in settings:
        base = _built_in(_one_of("base", settings.pop("base"), board_names()))
        defines = base.get("defines", {}) | settings.get("defines", {})
        if settings.keys() & {"chip", "target"}:  # the base's figures are for another chip
            base = {key: base[key] for key in base.keys() - {"current", "wait_states", "flash_line"}}
        settings = base | {"description": ""} | settings | {"defines": defines}
    for key in ("target", "flash", "ram", *([] if settings.get("fqbn") else ["clock_hz"])):
        if key not in settings:
            raise ValueError(f"it lacks the key {key}")
    if settings.get("chip"):
        _one_of(
            "chip", settings["chip"], [chip for chip in _names("chips", ".c") if not chip.startswith("core_")]
        )
    elif not settings.get("fqbn") and not any(file.endswith(".c") for file in sources):
        raise ValueError("it names no chip, and its folder has no driver in C")
    for macro, value in settings.get("defines", {}).items():
        if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", macro) or type(value) is not int:
            raise ValueError(
                f"defines holds names of macros with whole numbers, and not {macro!r} = {value!r}"
            )
    settings["target"] = TARGETS[_one_of("target", settings["target"], list(TARGETS))]
    memories: dict[str, Any] = {key: _memory(key, settings[key]) for key in ("flash", "ram")}
    if max(m.start for m in memories.values()) < min(m.stop for m in memories.values()):
        raise ValueError("flash and ram overlap")
    if "current" in settings:
        settings["current"] = _current(settings["current"])
    return Board(name, sources=sources, **settings | memories)


def _check_kinds(settings: dict[str, Any]) -> None:
    for key, value in settings.items():
        _one_of("a key", key, list(_KINDS))
        if type(value) is not _KINDS[key]:
            raise ValueError(f"{key} must be {_KIND_NAMES[_KINDS[key]]}")
        if key in _RANGES and value not in _RANGES[key]:
            raise ValueError(f"{key} must be from {_RANGES[key][0]:,} to {_RANGES[key][-1]:,}")
        if key in ("qemu", "pyocd", "fqbn") and not re.fullmatch(r"(\w[\w.:=,-]*)?", str(value), re.ASCII):
            raise ValueError(f"{key} cannot be {value!r}")


def _one_of(what: str, value: str, choices: list[str]) -> str:
    if value not in choices:
        raise ValueError(f"{what} is {value!r}, and must be one of {', '.join(choices)}")
    return value


def _current(table: dict[str, Any]) -> RunCurrent:
    figure, source = table.get("ua_per_mhz"), table.get("source")
    if (
        len(table) != 2
        or isinstance(figure, bool)
        or not isinstance(figure, int | float)
        or not isinstance(source, str)
    ):
        raise ValueError('current must be like { ua_per_mhz = 52, source = "the data sheet, table 7" }')
    if not 0 < figure < 1e5 or not source.strip():
        raise ValueError("current needs a figure above 0, and its source")
    return RunCurrent(figure, source)


def _memory(key: str, table: dict[str, Any]) -> range:
    if sorted(table) != ["kib", "origin"] or any(type(value) is not int for value in table.values()):
        raise ValueError(f"{key} must be like {{ origin = 0x20000000, kib = 256 }}")
    memory = range(table["origin"], table["origin"] + 1024 * table["kib"])
    if not 0 <= memory.start < memory.stop <= 0xE0000000 or memory.start % 256:
        raise ValueError(f"{key} must start at a multiple of 256, not be empty, and end below 0xE0000000")
    return memory
