"""Other people's simulators of whole chips. Each boots an image of `hartool build`, and gives its port."""

import os
import re
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from support.needs import folder, tool

_PLATFORMS = {"nrf52840-dk": ("nrf52840", "uart0", 0), "nucleo-f411re": ("stm32f4", "usart2", 0x08000000)}
_START_S = 120


@contextmanager
def _running(command, **keywords):
    with subprocess.Popen(list(map(str, command)), **keywords) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def on_renode(board, elf, clock_hz, where):
    """Renode's own description of the chip, with a cycle counter added, and without the file that it would download."""
    prefix, (chip, uart, vectors) = folder("HARTOOL_RENODE"), _PLATFORMS[board]
    described = (prefix / "share" / "renode-cli" / "platforms" / "cpus" / f"{chip}.repl").read_text("utf-8")
    described = re.sub(r"(?m)^.*ApplySVD.*\n", "", described).replace("easyDMA: true", "easyDMA: false", 1)
    counter = f"\ndwt: Miscellaneous.DWT @ sysbus 0xE0001000\n    frequency: {clock_hz}\n"
    (where / "chip.repl").write_text(described + counter, "utf-8")
    (where / "boot.resc").write_text(
        f"""mach create
machine LoadPlatformDescription @{where / "chip.repl"}
emulation CreateUartPtyTerminal "line" "{where / "line"}" true
connector Connect sysbus.{uart} line
sysbus LoadELF @{elf}
cpu VectorTableOffset {vectors:#x}
start
"""
    )
    settings = {
        "CONDA_PREFIX": str(prefix),
        "DOTNET_ROOT": str(prefix / "lib" / "dotnet"),
        "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT": "1",
        "XDG_CONFIG_HOME": str(where),
    }
    command = [prefix / "bin" / "renode", "--disable-gui", "--console", "--plain", where / "boot.resc"]
    with (
        (log := where / "renode.log").open("wb") as output,
        _running(
            command, env=os.environ | settings, stdin=subprocess.PIPE, stdout=output, stderr=output
        ) as renode,
    ):
        deadline = time.monotonic() + _START_S
        while b"Machine started" not in log.read_bytes():
            assert renode.poll() is None and time.monotonic() < deadline, log.read_text("utf-8")  # noqa: PT018
            time.sleep(0.1)
        yield str(where / "line")


@contextmanager
def on_rp2040js(binary):
    settings = os.environ | {"NODE_PATH": str(folder("HARTOOL_RP2040JS", "node_modules"))}
    command = [tool("node"), Path(__file__).with_name("pico.js"), binary]
    with _running(command, env=settings, stdout=subprocess.PIPE) as node:
        yield f"socket://127.0.0.1:{int(node.stdout.readline())}"
