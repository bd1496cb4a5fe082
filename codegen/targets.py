"""The cores that C is generated for. A target chooses how tables are packed; any export builds anywhere."""

from dataclasses import dataclass, replace
from typing import Literal

from hartool.errors import InputError

Kernels = Literal["plain", "thumb1", "dsp", "helium"]


@dataclass(frozen=True)
class CycleTable:
    """From Arm's timing tables. Code is taken to come from a cache."""

    load: int
    store: int
    pipelined: bool
    """Whether a load or store straight after a load saves a cycle."""
    refill: int
    """Extra cycles for a branch that is taken."""
    wait_states: int = 0
    """Extra cycles for reading a table from another line of flash than the last."""
    flash_line: int = 4
    """In bytes."""


@dataclass(frozen=True)
class Target:
    name: str
    kernels: Kernels
    """The instruction set that its tables are packed for."""
    core: str
    """GCC's name of the core. For `portable`, the one that it is tried on."""
    features: tuple[str, ...] = ()
    """Optional extensions of the core that the kernels need, by LLVM's names."""
    emulator: str | None = None
    """Unicorn's name of the core, if the built-in emulator has it."""
    cycles: CycleTable | None = None
    qemu_board: str = ""
    architecture: Literal["arm", "riscv"] = "arm"


_M4 = Target(
    "cortex-m4", "dsp", "cortex-m4", (), "CORTEX_M4", CycleTable(2, 1, pipelined=True, refill=2), "mps2-an386"
)
TARGETS = {
    target.name: target
    for target in (
        Target(
            "cortex-m0plus",
            "thumb1",
            "cortex-m0plus",
            emulator="CORTEX_M0",
            cycles=CycleTable(2, 2, pipelined=False, refill=1),
            qemu_board="microbit",
        ),
        _M4,
        Target("cortex-m7", "dsp", "cortex-m7", emulator="CORTEX_M7", qemu_board="mps2-an500"),
        Target("cortex-m33", "dsp", "cortex-m33", ("dsp",), emulator="CORTEX_M33", qemu_board="mps2-an505"),
        Target("cortex-m55", "helium", "cortex-m55", ("mve",), qemu_board="mps3-an547"),
        Target("rv32imc", "plain", "rv32imc", ("m", "c"), "RISCV32_SIFIVE_E31", None, "virt-rv32", "riscv"),
        replace(_M4, name="portable", kernels="plain"),
    )
}
DEFAULT_TARGET = "cortex-m4"
TFLITE = "tflite"
"""The target for Android. It is no core, so only `export` takes it."""


def find_target(name: str) -> Target:
    if name.lower() not in TARGETS:
        raise InputError(
            f"There is no target '{name}' for C.",
            f"Choose one of {', '.join(TARGETS)}. `export` also takes {TFLITE}.",
        )
    return TARGETS[name.lower()]
