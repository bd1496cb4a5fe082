"""Running a model's C under QEMU, which has the Cortex-M55 and counts instructions exactly."""

from contextlib import contextmanager

from hartool.codegen.c.generate import generate
from hartool.host.device.qemu import run_qemu
from hartool.host.toolchain.boards import find_board
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import build_for_board
from support.device import STRICT
from support.needs import tool


def board_firmware(model, board, cc=None, flags=("-O2",)):
    board = find_board(board)
    files = generate(model, board.target).files
    return build_for_board(files, board, find_compiler(cc and tool(cc)), [*flags, *STRICT])


@contextmanager
def on_qemu(model, board="mps3-an547", cc=None, flags=("-O2",)):
    """The model's firmware, compiled without a warning, as a device. `cc` is GCC or None."""
    tool("qemu-system-arm")
    with run_qemu(board_firmware(model, board, cc, flags), find_board(board), timeout_s=120) as device:
        yield device
