"""Building the bench firmware around an exported model."""

import os
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files

from hartool.codegen import text
from hartool.codegen.targets import Target
from hartool.errors import CheckError, DeviceError
from hartool.host.toolchain.boards import Board, board_names
from hartool.host.toolchain.compilers import Compiler
from hartool.host.toolchain.formats import with_boot_checksum
from hartool.host.toolchain.image import Image
from hartool.progress import task
from hartool.system.temporary import temporary_folder

_FLAGS = ("-std=c99", "-g", "-fomit-frame-pointer", "-ffunction-sections", "-fdata-sections", "-DMODEL_TRACE")
SHRINK = "Train a smaller model, quantize it with fewer --bits, or choose a larger board."
_BENCH_STACK_BYTES = 384
"""For the bench application's own frames and an interrupt, beyond the model's."""


class DoesNotFit(CheckError):
    """The firmware needs more flash or RAM than the board has."""


def firmware_files(*folder: str) -> dict[str, str]:
    """The files of one folder of `firmware/`."""
    found = files("hartool.firmware").joinpath(*folder).iterdir()
    return {file.name: file.read_text("utf-8") for file in found if file.is_file()}


def build_firmware(
    export: Mapping[str, str],
    target: Target,
    compiler: Compiler,
    board: Mapping[str, str] | None = None,
    flags: Sequence[str] = ("-O2",),
) -> Image:
    """Link an `export` named `model` with the bench application, and a board's `memory.ld` and C files."""
    sources = {**firmware_files("bench"), **(board or firmware_files("boards", "emulator")), **export}
    sources["firmware.ld"] = sources["memory.ld"] + sources["sections.ld"]
    # The linker script tells the model from the rest by the names of the objects.
    objects = {name: f"bench_{name[:-2]}.o" for name in sorted(sources) if name.endswith(".c")} | {
        "model.c": "model.o"
    }
    core = compiler.core_flags(target)
    if any(flag.startswith("-mfloat-abi") for flag in flags):  # given two, GCC links the libraries of neither
        core = [flag for flag in core if not flag.startswith("-mfloat-abi")]
    options = [*core, f"-DBENCH_ESTIMATES_CYCLES={int(target.cycles is not None)}", *flags]
    with task(f"Compiling for {target.core}"), temporary_folder() as folder:
        for name, content in sources.items():
            (folder / name).write_text(content, "utf-8")

        def compile_one(name: str) -> None:
            hosted = [] if name == "model.c" else ["-ffreestanding"]
            compiler.run([*_FLAGS, *options, *hosted, "-c", name, "-o", objects[name]], folder)

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(compile_one, objects))
        linking = [
            "-g",
            "-Wl,--gc-sections",
            "-Wl,-T,firmware.ld",
            "-Wl,-e,bench_reset",
            "-o",
            "firmware.elf",
        ]
        compiler.link([*options, *objects.values(), *linking], folder)
        return Image.of((folder / "firmware.elf").read_bytes())


def build_for_board(
    export: Mapping[str, str], board: Board, compiler: Compiler, flags: Sequence[str] = ("-O2",)
) -> Image:
    """Raises DoesNotFit."""
    try:
        image = build_firmware(export, board.target, compiler, _board_files(board), flags)
    except DeviceError as error:
        if board.name in board_names() and not board.sources:
            raise
        raise DeviceError(
            error.cause, "Check the board's `defines` and its C files against docs/reference/boards.md."
        ) from None
    model_ram = image.symbols["bench_state"].size + _stack_bytes(export)
    memories = (
        ("flash", len(image.span), len(image.model_range), len(board.flash)),
        ("RAM", ram_needed(image, export, board), model_ram, len(board.ram)),
    )
    lacks = [
        f"{needed:,} bytes of {name} ({of_model:,} for the model itself) where there are {there:,}"
        for name, needed, of_model, there in memories
        if needed > there
    ]
    if lacks:
        raise DoesNotFit(f"The firmware does not fit {board.name}: it needs {', and '.join(lacks)}.", SHRINK)
    return with_boot_checksum(image)


def ram_needed(image: Image, export: Mapping[str, str], board: Board) -> int:
    """With the bench application and the stack."""
    return (
        image.symbols["bench_bss_end"].address - board.ram.start + _stack_bytes(export) + _BENCH_STACK_BYTES
    )


def _stack_bytes(export: Mapping[str, str]) -> int:
    return int(re.findall(r"#define MODEL_STACK_BYTES (\d+)", export["model.h"])[0])


def _board_files(board: Board) -> dict[str, str]:
    macros: dict[str, object] = {
        "BOARD_NAME": text.string(board.name),
        "BOARD_CLOCK_HZ": f"{board.clock_hz}u",
        "BOARD_BAUD": f"{board.baud}u",
        **board.defines,
    }
    if board.qemu:
        instructions_a_tick = min(round(2**32 * 1e9 / (board.clock_hz << board.icount_shift)), 2**32 - 1)
        macros |= {"BOARD_QEMU": 1, "BOARD_INSTRUCTIONS_A_TICK_Q32": f"{instructions_a_tick}u"}
    chips = firmware_files("chips")
    return {
        **{name: chips[name] for name in ("chip.h", *([f"{board.chip}.c"] if board.chip else []))},
        "board.c": chips[f"core_{board.target.architecture}.c"],
        **{f"own_{name}" if name.endswith(".c") else name: code for name, code in board.sources.items()},
        "board_config.h": "".join(f"#define {name} {value}\n" for name, value in macros.items()),
        # The regions are oversized, so that firmware which does not fit still links, and its sizes can be told.
        "memory.ld": f"MEMORY {{ FLASH (rx) : ORIGIN = {board.flash.start:#x}, LENGTH = 128M\n"
        f"RAM (rw) : ORIGIN = {board.ram.start:#x}, LENGTH = 128M }}\n"
        f"bench_stack_top = {board.ram.stop:#x};\n",
    }
