"""Building the bench firmware around an exported model."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from pathlib import Path

from hartool.codegen.targets import Target
from hartool.host.device.image import Image
from hartool.host.device.toolchain import Compiler
from hartool.progress import task

_FLAGS = ("-std=c99", "-g", "-fomit-frame-pointer", "-ffunction-sections", "-fdata-sections", "-DMODEL_TRACE")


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
    options = [*compiler.core_flags(target), f"-DBENCH_{target.core.upper().replace('-', '_')}", *flags]
    with task(f"Compiling for {target.core}"), tempfile.TemporaryDirectory(prefix="hartool-") as temporary:
        folder = Path(temporary)
        for name, content in sources.items():
            (folder / name).write_text(content, "utf-8")

        def compile_one(name: str) -> None:
            hosted = [] if name == "model.c" else ["-ffreestanding"]
            compiler.run([*_FLAGS, *options, *hosted, "-c", name, "-o", objects[name]], folder)

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(compile_one, objects))
        linking = ["-Wl,--gc-sections", "-Wl,-T,firmware.ld", "-Wl,-e,bench_reset", "-o", "firmware.elf"]
        compiler.link([*options, *objects.values(), *linking], folder)
        return Image.of((folder / "firmware.elf").read_bytes())
