"""QEMU as a device."""

import re
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hartool.errors import DeviceError, InputError
from hartool.host.device.ports import SerialPort, open_port
from hartool.host.device.protocol import Device
from hartool.host.toolchain.boards import Board, board_names, find_board
from hartool.host.toolchain.image import Image
from hartool.system.temporary import temporary_folder

_PROGRAMS = {
    "arm": ("qemu-system-arm", "qemu-system-arm"),
    "riscv": ("qemu-system-riscv32", "qemu-system-misc"),
}
"""Each with Debian's package."""
_START_S = 60.0
_PATIENCE_S = 2.0
"""Its line loses nothing but perhaps the first bytes, and a busy computer can hold it up for long."""
_HELLO_PATIENCE_S = 0.2
QEMU_TIMEOUT_S = 30.0


def has_qemu() -> bool:
    return shutil.which(_PROGRAMS["arm"][0]) is not None


def check_qemu(board: Board) -> str:
    """Returns the program's path."""
    if not board.qemu:
        machines = [name for name in board_names() if find_board(name).qemu]
        raise InputError(f"QEMU has no {board.name}.", f"Choose one of {', '.join(machines)}.")
    name, package = _PROGRAMS[board.target.architecture]
    if not (program := shutil.which(name)):
        raise InputError(
            f"{name} was not found.", f"Install QEMU: `apt install {package}`, or `brew install qemu`."
        )
    return str(Path(program).absolute())


@contextmanager
def start_qemu(image: Image, board: Board) -> Iterator[SerialPort]:
    """The UART of a QEMU that boots `image`, and is stopped after the block."""
    program = check_qemu(board)
    with temporary_folder() as folder:
        (folder / "firmware.elf").write_bytes(image.elf)
        log = folder / "qemu.log"
        command = [
            *(program, "-machine", board.qemu),
            *(("-bios", "none") if board.target.architecture == "riscv" else ()),
            *("-display", "none", "-monitor", "none", "-nic", "none"),
            *("-serial", "tcp:127.0.0.1:0,server=on,wait=on,nodelay=on"),
            *("-icount", f"shift={board.icount_shift}", "-kernel", "firmware.elf"),
        ]
        with log.open("wb") as output:
            process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        try:
            with open_port(_await_url(process, log)) as port:
                port.patience_s, port.explain_loss = _HELLO_PATIENCE_S, lambda: _stopped(log)
                yield port
        finally:
            process.kill()
            process.wait()


@contextmanager
def run_qemu(image: Image, board: Board, timeout_s: float = QEMU_TIMEOUT_S) -> Iterator[Device]:
    with start_qemu(image, board) as port:
        device = Device(port, timeout_s)
        port.patience_s = min(_PATIENCE_S, timeout_s / 5)
        yield device


def _await_url(process: subprocess.Popen[bytes], log: Path) -> str:
    """QEMU takes a free port itself, and says which."""
    deadline = time.monotonic() + _START_S
    while process.poll() is None and time.monotonic() < deadline:
        if found := re.search(rb"waiting for connection on: \S*(127\.0\.0\.1:\d+)\D", log.read_bytes()):
            return f"socket://{found[1].decode()}"
        time.sleep(0.01)
    raise _stopped(log)


def _stopped(log: Path) -> DeviceError:
    lines = [line for line in log.read_text("utf-8", "replace").splitlines() if "waiting for" not in line]
    return DeviceError(
        f"QEMU stopped{': ' + ' '.join(lines[:2]).rstrip('.') if lines else ''}.",
        "Check that QEMU lists the machine under `-machine help`; version 7.2 has all of hartool's.",
    )
