"""The deepest stack of an export, from what its compiler reports of each function."""

import re
import subprocess
import tempfile
from pathlib import Path

from elftools.elf.elffile import ELFFile

from hartool.host.toolchain.compilers import find_compiler
from support.device import write_sources

_LIBRARY_BYTES = 32
"""For one of the compiler's own routines, such as a 64-bit product."""


def deepest_stack(files, target, cc, level):
    compiler = find_compiler(cc)
    with tempfile.TemporaryDirectory() as name:
        write_sources(folder := Path(name), files)
        # Zig does not pass -fstack-usage on, and keeps no file that it does not know of.
        reporting = (
            ["-Xclang", "-stack-usage-file", "-Xclang", folder / "model.su"]
            if compiler.is_zig
            else ["-fstack-usage"]
        )
        command = [*compiler.command, *compiler.core_flags(target), level, "-ffunction-sections", *reporting]
        subprocess.run([*command, "-c", "model.c", "-o", "model.o"], cwd=folder, check=True)
        frames = {}
        for function, size, kind in re.findall(r"([\w.]+)\t(\d+)\t(\S+)", (folder / "model.su").read_text()):
            assert kind == "static"
            frames[_plain(function)] = max(int(size), frames.get(_plain(function), 0))
        calls = _calls(folder / "model.o")

    def depth(function):
        below = (depth(called) for called in calls.get(function, ()) if called != function)
        return frames.get(function, _LIBRARY_BYTES * function.startswith("__")) + max(below, default=0)

    return max(depth(function) for function in frames if function != "model_trace")


def _plain(function):
    """GCC names its copies of a function like `f.constprop.0`."""
    return function.split(".")[0]


def _calls(path):
    """What each function refers to, by the relocations of its own section."""
    with path.open("rb") as file:
        elf, calls = ELFFile(file), {}
        symbols = elf.get_section_by_name(".symtab")
        for section in elf.iter_sections():
            if caller := re.fullmatch(r"\.rela?\.text\.(.+)", section.name):
                named = (symbols.get_symbol(each["r_info_sym"]).name for each in section.iter_relocations())
                calls.setdefault(_plain(caller[1]), set()).update(map(_plain, named))
    return calls
