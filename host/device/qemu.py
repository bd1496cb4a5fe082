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

_PROGRAM = "qemu-system-arm"
_START_S = 60.0
_PATIENCE_S = 2.0
"""Its line loses nothing but perhaps the first bytes, and a busy computer can hold it up for long."""
_HELLO_PATIENCE_S = 0.2
QEMU_TIMEOUT_S = 30.0


def has_qemu() -> bool:
    return shutil.which(_PROGRAM) is not None


def check_qemu(board: Board) -> None:
    if not board.qemu:
        machines = [name for name in board_names() if find_board(name).qemu]
        raise InputError(f"QEMU has no {board.name}.", f"Choose one of {', '.join(machines)}.")
    if not has_qemu():
        raise InputError(
            f"{_PROGRAM} was not found.",
            "Install QEMU: `apt install qemu-system-arm`, or `brew install qemu`.",
        )


@contextmanager
def start_qemu(image: Image, board: Board) -> Iterator[SerialPort]:
    """The UART of a QEMU that boots `image`, and is stopped after the block."""
    check_qemu(board)
    with temporary_folder() as folder:
        (folder / "firmware.elf").write_bytes(image.elf)
        log = folder / "qemu.log"
        command = [
            *(str(Path(shutil.which(_PROGRAM) or _PROGRAM).absolute()), "-machine", board.qemu),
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
        "Check that `qemu-system-arm -machine help` lists the machine; version 7.2 has all of hartool's.",
    )
