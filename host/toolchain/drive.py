"""The drive that a UF2 bootloader shows."""

import errno
import os
import re
import string
from contextlib import suppress
from pathlib import Path

from hartool.errors import DeviceError, InputError
from hartool.host.toolchain.boards import AUTO, Board
from hartool.host.toolchain.formats import as_uf2
from hartool.host.toolchain.image import Image

_INFO = "INFO_UF2.TXT"
_MOUNTS = ("Volumes/*", "media/*", "media/*/*", "run/media/*/*")
_APPLICATION_STARTS = {("S132", 6): 0x26000, ("S132", 7): 0x26000, ("S140", 6): 0x26000, ("S140", 7): 0x27000}
"""By a SoftDevice's name and major version."""
_NRF52840, _RP2040 = 0xADA52840, 0xE48BFF56
_RP2040_ID = "RPI-RP2"
_BOOT_ADDRESSES = (0, 0x08000000)
_VANISHED = (errno.EIO, errno.ENODEV, errno.ENXIO, errno.ENOENT, errno.EINVAL, errno.EBADF)


def _enter(board: Board) -> str:
    return (
        "Hold BOOTSEL while you plug the board in"
        if board.uf2_family == _RP2040
        else "Press the board's reset button twice"
    )


def find_drive(board: Board, drive: str | os.PathLike[str] = AUTO) -> Path:
    found = [path for path in (_mounted() if drive == AUTO else [Path(drive)]) if _info(path) is not None]
    if len(found) > 1:
        raise InputError(
            f"There are several bootloader drives: {', '.join(map(str, found))}.", "Choose one with --drive."
        )
    if not found and drive == AUTO:
        raise DeviceError(
            "No bootloader's drive was found.", f"{_enter(board)}, or name the drive with --drive."
        )
    if not found:
        raise InputError(
            f"{drive} is no bootloader's drive: it has no {_INFO}.",
            f"{_enter(board)}, and name the drive that appears.",
        )
    return found[0]


def check_drive(drive: Path, image: Image, board: Board) -> None:
    """Refuse an image that does not start where this bootloader's applications do."""
    info, start = _info(drive) or "", image.span.start
    wrong = "Check --board. Nothing was written."
    if (board.uf2_family == _RP2040) != (
        _RP2040_ID in info
    ):  # a bootloader ignores another chip's file in silence
        chip = "an RP2040" if _RP2040_ID in info else "no RP2040"
        raise DeviceError(f"The board on {drive} has {chip}, unlike {board.name}.", wrong)
    if start in _BOOT_ADDRESSES:
        raise DeviceError(
            f"The firmware for {board.name} starts at {start:#x}, over the bootloader of {drive}.", wrong
        )
    if board.uf2_family != _NRF52840 and "softdevice" not in info.lower():
        return
    named = re.search(r"(?i)SoftDevice: *(S\d+) +(?:version +)?((\d+)[\d.]*)", info)
    absent = re.search(r"(?i)SoftDevice: *not found", info)
    expected = 0x1000 if absent else named and _APPLICATION_STARTS.get((named[1].upper(), int(named[3])))
    if not expected:
        raise DeviceError(
            f"{drive / _INFO} names no SoftDevice that hartool knows, so it cannot tell where firmware may start.",
            "Flash through the serial port, by leaving --drive out, or update the bootloader.",
        )
    if start != expected:
        holds = f"the SoftDevice {named[1]} {named[2]}" if named else "no SoftDevice"
        raise DeviceError(
            f"The board on {drive} holds {holds}, so firmware must start at {expected:#x}, "
            f"and that for {board.name} starts at {start:#x}.",
            wrong,
        )


def copy_to_drive(drive: Path, image: Image, board: Board) -> None:
    """The bootloader restarts on the last block, so the drive may go away before the file is closed."""
    content, written = as_uf2(image, board.uf2_family), False
    try:
        with (drive / "hartool.uf2").open("wb") as file:
            file.write(content)
            file.flush()
            written = True
            os.fsync(file.fileno())
    except OSError as error:
        if not written or error.errno not in _VANISHED:
            raise DeviceError(
                f"Cannot write to {drive}: {error.strerror}.", f"{_enter(board)}, and try again."
            ) from None


def _mounted() -> list[Path]:
    if os.name == "nt":
        return [Path(f"{letter}:/") for letter in string.ascii_uppercase[2:]]
    found: list[Path] = []
    for pattern in _MOUNTS:
        with suppress(OSError):
            found += sorted(Path("/").glob(pattern))
    return found


def _info(drive: Path) -> str | None:
    try:
        with (drive / _INFO).open("rb") as file:
            return file.read(4096).decode("ascii", "replace")
    except OSError:
        return None
