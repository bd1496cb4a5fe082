"""Writing firmware through a debug probe, with pyOCD."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hartool.errors import DeviceError, InputError
from hartool.host.toolchain.boards import Board
from hartool.host.toolchain.formats import as_bin
from hartool.host.toolchain.image import Image
from hartool.messages import log
from hartool.progress import task

_SOFTDEVICE_MAGIC_AT, _SOFTDEVICE_END_AT, _SOFTDEVICE_MAGIC = 0x3004, 0x3008, 0x51B1E5DB
_BOOTLOADER_POINTERS = (0x10001014, 0xFF8)
"""In the UICR, and at the end of Nordic's master boot record."""
_BOOT_RECORD = range(0x1000)
_PAGE = 0x1000
_UF2_MARK, _UF2_WITHIN = b"INFO_UF2TXT", 0x8000
"""A UF2 bootloader holds the directory of its drive."""
_FICR_PART, _FICR_VARIANT, _UICR_APPROTECT = 0x10000100, 0x10000104, 0x10001208
_NVMC_READY, _NVMC_CONFIG, _WRITABLE = 0x4001E400, 0x4001E504, 1
_ERASED, _UNPROTECTED = 0xFFFFFFFF, 0x5A
_MOST_POLLS = 1000


def program(image: Image, board: Board, probe_id: str | None = None) -> str:
    """Write and verify `image`, and restart the chip. Returns the probe's name."""
    try:
        from pyocd.core import exceptions
        from pyocd.core.session import Session
    except ImportError:
        raise InputError(
            "Flashing through a probe needs pyOCD.", 'Run `pip install "hartool[flash]"`.'
        ) from None
    # Left to itself, pyOCD would erase a locked chip to unlock it.
    options = {"target_override": board.pyocd, "auto_unlock": False, "no_config": True}
    with _overheard() as warnings:
        try:
            probe = _choose_probe(probe_id)
            with Session(probe, options=options) as session:
                _check_chip(session.target, image, board)
                _write(session, image, board)
            return str(probe.description)
        except exceptions.TargetSupportError:
            raise InputError(
                f"pyOCD does not know the {board.pyocd}.", f"Run `pyocd pack install {board.pyocd}`."
            ) from None
        except (
            exceptions.Error,
            OSError,
            KeyError,
        ) as error:  # the last is how it says that it reached no core
            if any("not automatically unlocking" in warning for warning in warnings):
                raise DeviceError("The chip is locked against debugging.", _erase_remedy(board)) from None
            raise DeviceError(
                f"pyOCD failed: {str(error).rstrip('.') or type(error).__name__}.",
                "Check the board's power and cable, and that no debugger is using the probe.",
            ) from None


def _choose_probe(probe_id: str | None) -> Any:
    from pyocd.core.helpers import ConnectHelper

    probes = ConnectHelper.get_all_connected_probes(blocking=False, unique_id=probe_id)
    if not probes:
        raise DeviceError(
            f"No debug probe{f' with the ID {probe_id}' if probe_id else ''} was found.",
            "Plug the board in at its debug connector. For a J-Link, as on Nordic's boards, pyOCD needs SEGGER's "
            "J-Link software. On Linux it also needs its udev rules. `pyocd list` shows what it finds.",
        )
    if len(probes) > 1:
        listed = ", ".join(f"{probe.unique_id} ({probe.description})" for probe in probes)
        raise InputError(f"There are several debug probes: {listed}.", "Choose one with --probe.")
    return probes[0]


def _check_chip(target: Any, image: Image, board: Board) -> None:
    span = image.span
    if not all(
        (region := target.memory_map.get_region_for_address(end)) and region.is_flash
        for end in (span[0], span[-1])
    ):
        raise InputError(
            f"The {board.pyocd} has no flash from {span.start:#x} to {span.stop:#x}.",
            "Correct the board's `flash`.",
        )
    for what, held in _residents(target, board):
        if span.start < held.stop and held.start < span.stop:
            raise DeviceError(
                f"The chip holds {what} at {held.start:#x}, which the firmware would write over. Nothing was written.",
                f"{_erase_remedy(board)} To keep it, use a board file whose flash lies clear of it.",
            )


def _residents(target: Any, board: Board) -> Iterator[tuple[str, range]]:
    """What must not be overwritten, as far as it can be recognised."""
    flash = target.memory_map.get_boot_memory()
    if board.pyocd.lower().startswith(("nrf51", "nrf52")):
        if target.read32(_SOFTDEVICE_MAGIC_AT) == _SOFTDEVICE_MAGIC:
            yield "a SoftDevice", range(target.read32(_SOFTDEVICE_END_AT))
        for start in map(target.read32, _BOOTLOADER_POINTERS):
            # Without a boot record, the second pointer is just a word of some program.
            if (
                start
                and start % _PAGE == 0
                and start < flash.end
                and start < target.read32(start + 4) <= flash.end
            ):
                yield "a bootloader", range(start, flash.end + 1)
                yield "a bootloader's boot record", _BOOT_RECORD
    elif _UF2_MARK in bytes(target.read_memory_block8(flash.start, min(_UF2_WITHIN, flash.length))):
        yield "a UF2 bootloader", range(flash.start, flash.start + _UF2_WITHIN)


def _write(session: Any, image: Image, board: Board) -> None:
    from pyocd.flash.loader import FlashLoader

    content, start = as_bin(image), image.span.start
    with task("Flashing"):
        session.target.reset_and_halt()
        loader = FlashLoader(session, progress=lambda share: None, chip_erase="sector", keep_unwritten=True)
        loader.add_data(start, list(content))
        loader.commit()
        if bytes(session.target.read_memory_block8(start, len(content))) != content:
            raise DeviceError(
                "The flash does not read back as it was written.", "Check that it is not write-protected."
            )
        _keep_unlocked(session.target, board)
        session.target.reset()


def _keep_unlocked(target: Any, board: Board) -> None:
    """From revision F on, an nRF52840 locks at each power-up unless its UICR says not to. The same value would lock
    an earlier one. The bench firmware does the other half of this when it starts."""
    if board.pyocd.lower() != "nrf52840" or target.read32(_FICR_PART) != 0x52840:
        return
    revision = chr(target.read32(_FICR_VARIANT) >> 8 & 0xFF)
    if "F" <= revision <= "Z" and target.read32(_UICR_APPROTECT) == _ERASED:
        for address, value in ((_NVMC_CONFIG, _WRITABLE), (_UICR_APPROTECT, _UNPROTECTED), (_NVMC_CONFIG, 0)):
            target.write32(address, value)
            if not any(target.read32(_NVMC_READY) for _ in range(_MOST_POLLS)):
                break
        if target.read32(_UICR_APPROTECT) != _UNPROTECTED:
            log.warning("UICR.APPROTECT could not be written, so the chip will lock at its next power-up.")


def _erase_remedy(board: Board) -> str:
    return f"If all that is on it may go, run `pyocd erase --mass --target {board.pyocd}` first."


@contextmanager
def _overheard() -> Iterator[list[str]]:
    """pyOCD's warnings, which would otherwise be printed."""
    heard: list[str] = []

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            heard.append(record.getMessage())

    logger, listener = logging.getLogger("pyocd"), Listener(logging.WARNING)
    logger.addHandler(listener)
    try:
        yield heard
    finally:
        logger.removeHandler(listener)
