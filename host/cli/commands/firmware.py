"""`hartool boards`, `hartool build` and `hartool flash`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hartool.host.cli.console import JsonFlag, hint, new_table, out, print_facts, print_json
from hartool.host.cli.device_options import (
    BaudOption,
    BoardOption,
    CompilerOption,
    ForceFlag,
    OptionalModel,
    SketchOption,
)
from hartool.host.cli.flags import DEFAULT_MODEL

if TYPE_CHECKING:
    from hartool.host.api.build import Firmware
    from hartool.host.toolchain.boards import Board
    from hartool.model import Model


def boards(as_json: JsonFlag = False) -> None:
    """List the boards for `build`, `flash` and `bench --qemu`."""
    from hartool.host.toolchain.boards import board_names, find_board

    found = sorted(map(find_board, board_names()), key=lambda board: (bool(board.qemu), not board.fqbn))
    if as_json:
        print_json({"boards": list(map(_board_json, found))})
        return
    table = new_table("Board", "Target", "Flash", "RAM", "Through")
    for board in found:
        sizes = (f"{len(memory) // 1024:,} KiB" for memory in (board.flash, board.ram))
        table.add_row(board.name, board.target.name, *sizes, _tool(board))
    out.print(table)


def _tool(board: "Board") -> str:
    return "QEMU" if board.qemu else "arduino-cli" if board.fqbn else "pyOCD" if board.pyocd else "UF2"


def _board_json(board: "Board") -> dict[str, object]:
    return {
        "name": board.name,
        "description": board.description,
        "target": board.target.name,
        "flash_bytes": len(board.flash),
        "ram_bytes": len(board.ram),
        "tool": _tool(board),
    }


def build(
    board: BoardOption,
    model: OptionalModel = DEFAULT_MODEL,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write into.")
    ] = Path("firmware"),
    sketch: SketchOption = "bench",
    baud: BaudOption = None,
    cc: CompilerOption = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Build a model's firmware for a board, as ELF, HEX, BIN and UF2."""
    from hartool.host.api import build as building

    built = building.build(_load(model, sketch), board, output, sketch=sketch, baud=baud, cc=cc, force=force)
    if as_json:
        print_json({**_firmware_json(built.firmware), "files": list(map(str, built.files))})
    else:
        print_facts({**_firmware_facts(built.firmware), "Files": f"{built.files[0]}, .hex, .bin and .uf2"})
    if built.firmware.board.qemu:
        hint("bench", model, "DATA", "--qemu", board)
    else:
        hint(
            "flash",
            model,
            "--board",
            board,
            *("--sketch", sketch) * (sketch != "bench"),
            *_baud(built.firmware),
        )


def flash(
    board: BoardOption,
    model: OptionalModel = DEFAULT_MODEL,
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="PORT", help="An Arduino board's serial port, if there are several."),
    ] = None,
    probe: Annotated[
        str | None, typer.Option(metavar="ID", help="The debug probe, if there are several.")
    ] = None,
    drive: Annotated[
        str | None, typer.Option(metavar="DIR", help="Copy to this UF2 bootloader's drive, or `auto`.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Build and check, and write nothing.")] = False,
    sketch: SketchOption = "bench",
    baud: BaudOption = None,
    cc: CompilerOption = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Build a model's firmware and put it on a board."""
    from hartool.host.api import flash as flashing

    done = flashing.flash(
        _load(model, sketch),
        board,
        port=port,
        probe=probe,
        drive=drive,
        dry_run=dry_run,
        sketch=sketch,
        baud=baud,
        cc=cc,
        force=force,
    )
    if as_json:
        print_json({**_firmware_json(done.firmware), "route": done.route, "written": not dry_run})
    else:
        print_facts({**_firmware_facts(done.firmware), "Would write" if dry_run else "Written": done.route})
    if sketch == "bench" and not dry_run:
        hint("bench", model, "DATA", "--port", "auto", *_baud(done.firmware))
    elif sketch == "logger" and not dry_run:
        hint("record", "--label", "LABEL", "-o", "data.csv", *_baud(done.firmware))


def _load(path: Path, sketch: str) -> "Model | None":
    from hartool.modelfile import load_model

    return None if sketch == "logger" and path == DEFAULT_MODEL and not path.exists() else load_model(path)


def _baud(firmware: "Firmware") -> tuple[object, ...]:
    from hartool.host.toolchain.boards import DEFAULT_BAUD

    return () if firmware.board.baud == DEFAULT_BAUD else ("--baud", firmware.board.baud)


def _firmware_json(firmware: "Firmware") -> dict[str, object]:
    return {
        "board": firmware.board.name,
        "address": firmware.image.span.start,
        "firmware_flash_bytes": firmware.flash_bytes,
        "firmware_ram_bytes": firmware.ram_bytes,
    }


def _firmware_facts(firmware: "Firmware") -> dict[str, str]:
    board = firmware.board
    facts = {
        "Board": f"{board.description or board.name} ({board.target.name})",
        "Flash": f"{firmware.flash_bytes:,} of {len(board.flash):,} bytes, from {board.flash.start:#x}",
    }
    return facts | (
        {"RAM": f"{firmware.ram_bytes:,} of {len(board.ram):,} bytes"} if firmware.ram_bytes else {}
    )
