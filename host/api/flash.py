"""Putting firmware on a board."""

import os
from dataclasses import dataclass

from hartool.errors import InputError
from hartool.host.api.build import Firmware, compiled
from hartool.host.api.signatures import checking, given_model
from hartool.host.device.ports import find_port
from hartool.host.toolchain.arduino_cli import run_arduino_cli, upload_arguments
from hartool.host.toolchain.boards import AUTO, Board, find_board
from hartool.host.toolchain.drive import check_drive, copy_to_drive, find_drive
from hartool.host.toolchain.probe import program
from hartool.model import Model
from hartool.progress import task


@dataclass(frozen=True)
class Flashed:
    firmware: Firmware
    route: str
    """How it reached the board, or in a dry run how it would."""


@checking
def flash(
    model: Model | str | os.PathLike[str] | None,
    board: str | os.PathLike[str],
    *,
    port: str | None = None,
    probe: str | None = None,
    drive: str | os.PathLike[str] | None = None,
    dry_run: bool = False,
    sketch: str = "bench",
    baud: int | None = None,
    cc: str | None = None,
    force: bool = False,
) -> Flashed:
    """Build as `build` does, and write the firmware by a serial `port`, a debug `probe` or a bootloader's `drive`.

    With none of them, the board's usual one is looked for. A dry run looks for no port or probe, and writes nothing.
    """
    found = find_board(board).at_baud(baud)
    way = _choose_way(found, {"--port": port, "--probe": probe, "--drive": drive})
    with compiled(given_model(model, Model | None), found, sketch, cc, force) as (firmware, folder):
        if way == "--drive":
            path = find_drive(found, drive or AUTO)
            check_drive(path, firmware.image, found)
            if not dry_run:
                copy_to_drive(path, firmware.image, found)
            return Flashed(firmware, f"as UF2 to the drive {path}")
        if way == "--probe":
            name = probe or "the one debug probe" if dry_run else program(firmware.image, found, probe)
            return Flashed(firmware, f"with pyOCD, to the {found.pyocd} behind {name}")
        if dry_run:
            return Flashed(
                firmware, f"with arduino-cli, to the {found.fqbn} on {port or 'the one USB serial port'}"
            )
        port = find_port(port or AUTO)
        with task(f"Uploading to {port}"):
            run_arduino_cli(upload_arguments(sketch.title(), found, port, folder), found)
        return Flashed(firmware, f"with arduino-cli, to the {found.fqbn} on {port}")


def _choose_way(board: Board, given: dict[str, object]) -> str:
    if board.qemu:
        raise InputError(
            f"{board.name} is emulated, so there is nothing to flash.", "Run it with `hartool bench --qemu`."
        )
    ways = [way for way, has in zip(given, (board.fqbn, board.pyocd, board.uf2_family), strict=True) if has]
    if not ways:
        raise InputError(
            f"The file of {board.name} has none of the keys pyocd, fqbn and uf2_family.",
            "Add one, or use `hartool build` and your own programmer.",
        )
    chosen = [way for way, value in given.items() if value is not None] or ways[:1]
    if len(chosen) > 1 or chosen[0] not in ways:
        raise InputError(
            f"{board.name} cannot be flashed with {' and '.join(chosen)}.", f"Use {' or '.join(ways)}."
        )
    return chosen[0]
