"""The one way to reach a device that runs a model: the built-in emulator, QEMU, or a board behind a port."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from hartool.codegen.c.generate import generate
from hartool.codegen.targets import Target
from hartool.errors import DeviceError
from hartool.host.device.emulator import Emulator, check_emulated
from hartool.host.device.link import TIMEOUT_S
from hartool.host.device.ports import find_ports, open_port
from hartool.host.device.profiler import Profiler
from hartool.host.device.protocol import Device
from hartool.host.device.qemu import QEMU_TIMEOUT_S, check_qemu, run_qemu
from hartool.host.toolchain.boards import DEFAULT_BAUD, Board
from hartool.host.toolchain.compilers import Compiler
from hartool.host.toolchain.firmware import build_firmware, build_for_board
from hartool.model import Model
from hartool.progress import task


@dataclass(frozen=True)
class Route:
    """To a device. With neither `qemu` nor `port`, it is the built-in emulator of `target`."""

    target: Target
    compiler: Compiler
    qemu: Board | None = None
    port: str | None = None
    baud: int | None = None
    timeout_s: float | None = None
    profile: bool = False
    queue: int = 0

    def __post_init__(self) -> None:
        if self.qemu:
            check_qemu(self.qemu)
        elif self.port is None:
            check_emulated(self.target)


@dataclass(frozen=True)
class Opened:
    device: Device
    name: str
    profiler: Profiler | None = None


@contextmanager
def open_device(model: Model, route: Route) -> Iterator[Opened]:
    """The firmware is compiled here, unless a board behind a port holds it already."""
    target, built = route.target, f"({route.compiler.name} -O2)"
    if board := route.qemu:
        image = build_for_board(generate(model, board.target, queue=route.queue).files, board, route.compiler)
        with run_qemu(image, board, route.timeout_s or QEMU_TIMEOUT_S) as device:
            yield Opened(device, f"QEMU's {board.qemu}, an emulated {board.target.core} {built}")
    elif route.port is not None:
        with ExitStack() as stack:
            yield _greet_each(find_ports(route.port), route, stack)
    else:
        image = build_firmware(generate(model, target, queue=route.queue).files, target, route.compiler)
        profiler = Profiler(image, target, model.fixed) if route.profile else None
        name = f"emulated {target.core}{', plain C' * (target.kernels == 'plain')} {built}"
        yield Opened(Device(profiler or Emulator(image, target)), name, profiler)


def _greet_each(ports: list[str], route: Route, stack: ExitStack) -> Opened:
    """The first that answers, which stays open in `stack`. Nordic's boards show two, of which one is silent."""
    failures = []
    for port in ports:
        try:
            with ExitStack() as own:
                line = own.enter_context(open_port(port, DEFAULT_BAUD if route.baud is None else route.baud))
                with task(f"Calling the device on {line.name}"):
                    device = Device(line, route.timeout_s or TIMEOUT_S)
                stack.push(own.pop_all())
            return Opened(device, f"{device.handshake.board} on {line.name}")
        except DeviceError as error:
            if len(ports) == 1:
                raise
            failures.append(error)
    causes = " ".join(f"{port}: {error.cause}" for port, error in zip(ports, failures, strict=True))
    raise DeviceError(f"None of the board's ports answers. {causes}", failures[0].remedy)
