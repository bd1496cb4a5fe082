"""The cross-compilers: Zig's Clang, which comes with hartool, or a GCC of the user's."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from hartool.codegen.targets import Target
from hartool.errors import DeviceError, InputError

_TIMEOUT_S = 600
_SHOWN_LINES = 12


@dataclass(frozen=True)
class Compiler:
    name: str
    command: tuple[str, ...]
    is_zig: bool

    def core_flags(self, target: Target) -> list[str]:
        if target.architecture == "riscv":
            if self.is_zig:
                cpu = "+".join(["generic_rv32", *target.features])
                return ["-target", "riscv32-freestanding-none", f"-mcpu={cpu}", "-fno-sanitize=undefined"]
            # Not every GCC for RISC-V brings a C library, and without one only this finds stdint.h.
            return [f"-march={target.core}", "-mabi=ilp32", "-ffreestanding"]
        if self.is_zig:
            cpu = "+".join([target.core.replace("-", "_"), *target.features])
            return ["-target", "thumb-freestanding-eabi", f"-mcpu={cpu}", "-fno-sanitize=undefined"]
        # GCC uses Helium only where floating-point registers are allowed.
        return [
            "-mthumb",
            f"-mcpu={target.core}",
            f"-mfloat-abi={'softfp' if 'mve' in target.features else 'soft'}",
        ]

    def run(self, arguments: Sequence[str], folder: Path) -> None:
        """Run it in `folder`. Raises DeviceError with its first complaints."""
        try:
            done = subprocess.run(
                [*self.command, *arguments], cwd=folder, capture_output=True, timeout=_TIMEOUT_S, check=False
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise DeviceError(
                f"Cannot run {self.name}: {error}.", "Choose another compiler with --cc."
            ) from None
        if done.returncode:
            said = "\n".join(done.stderr.decode(errors="replace").strip().splitlines()[:_SHOWN_LINES])
            raise DeviceError(
                f"{self.name} failed:\n{said}\n",
                "Check that it is a compiler for the target, such as arm-none-eabi-gcc, or leave --cc out.",
            )

    def link(self, arguments: Sequence[str], folder: Path) -> None:
        """Link without libraries if that works, since Zig takes seconds to build its own the first time."""
        try:  # GCC for RISC-V often comes without a C library, but always with its own helpers
            self.run([*arguments, "-nostdlib", *([] if self.is_zig else ["-lgcc"])], folder)
        except DeviceError:
            self.run([*arguments, *([] if self.is_zig else ["-nostartfiles"])], folder)


def find_compiler(cc: str | os.PathLike[str] | None = None) -> Compiler:
    """`cc` is the name or the path of a GCC for the target. Without it, Zig."""
    if cc is None or cc == "zig":
        package = find_spec("ziglang")
        if package is None or package.origin is None:
            raise InputError(
                "The package ziglang is missing.", "Install it with pip, or use --cc arm-none-eabi-gcc."
            )
        program = shutil.which("zig", path=Path(package.origin).parent)
        return Compiler(
            "zig cc", (program, "cc") if program else (sys.executable, "-m", "ziglang", "cc"), True
        )
    if not (program := shutil.which(cc)):
        raise InputError(
            f"The compiler '{cc}' was not found.", "Give its path, or leave --cc out to use the built-in one."
        )
    return Compiler(Path(cc).name, (str(Path(program).absolute()),), False)
