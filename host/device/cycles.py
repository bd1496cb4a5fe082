"""Estimating cycles from Arm's timing tables. The emulator adds taken branches and wait states."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import capstone

from hartool.codegen.targets import CycleTable

_LISTS = ("ldm", "stm", "push", "pop")


_DIVIDE = 7
"""The middle of the Cortex-M4's 2 to 12."""


@cache
def _disassembler() -> Any:
    return capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS)


def disassemble(code: bytes) -> list[tuple[str, str]]:
    """Each instruction's mnemonic and operands."""
    return [(mnemonic, operands) for _, _, mnemonic, operands in _disassembler().disasm_lite(code, 0)]


def count_riscv(code: bytes) -> int:
    """Its instructions. One takes four bytes if its two lowest bits are set, and else two."""
    at = count = 0
    while at < len(code):
        at, count = at + (4 if code[at] & 3 == 3 else 2), count + 1
    return count


def estimate_cycles(instructions: Sequence[tuple[str, str]], timing: CycleTable) -> int:
    """For a run with no branch taken. A conditional instruction is counted as executed."""
    total, after_load = 0, False
    for mnemonic, operands in instructions:
        single_load = mnemonic.startswith("ldr") and not mnemonic.startswith("ldrd")
        if mnemonic.startswith(_LISTS):
            total += 2 + operands[operands.index("{") :].count(",")
        elif mnemonic.startswith(("ldrd", "strd")):
            total += 3
        elif single_load:
            total += timing.load - (after_load and timing.pipelined)
        elif mnemonic.startswith("str"):
            total += timing.store
        else:
            total += _DIVIDE if mnemonic.startswith(("sdiv", "udiv")) else 1
        after_load = single_load
    return total
