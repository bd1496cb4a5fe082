"""`bench`: building the firmware and reaching the device, be it the built-in emulator, QEMU or a board."""

from dataclasses import replace

from hartool.codegen.c.generate import generate
from hartool.codegen.targets import DEFAULT_TARGET, find_target
from hartool.errors import InputError
from hartool.host.api.keywords import BenchKeywords
from hartool.host.api.read import Data, data_for
from hartool.host.api.signatures import takes
from hartool.host.bench.cost import with_stand_in
from hartool.host.bench.streaming import Benchmark, bench_device
from hartool.host.device.emulator import Emulator, check_emulated
from hartool.host.device.link import TIMEOUT_S
from hartool.host.device.ports import open_port
from hartool.host.device.profiler import Profiler
from hartool.host.device.protocol import MAX_BURST, Device
from hartool.host.device.qemu import QEMU_TIMEOUT_S, check_qemu, run_qemu
from hartool.host.figures import bench_json
from hartool.host.figures.requirements import check_requirements, parse_requirements
from hartool.host.toolchain.boards import DEFAULT_BAUD, find_board
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import build_firmware, build_for_board
from hartool.model import Model
from hartool.progress import task

_OPTIONS = {
    "the built-in emulator": {"--target", "--cc", "--profile"},
    "--qemu": {"--cc", "--timeout", "--pace"},
    "--port": {"--target", "--baud", "--timeout", "--pace"},
}
_LONGEST_TIMEOUT_S = 3600


@takes(BenchKeywords)
def bench(model: Model, data: Data, options: BenchKeywords) -> Benchmark:
    """Stream `data` through the bench firmware: on the built-in emulator, on a `qemu` board, or behind a `port`.

    For the first two it is compiled here. `pace` sends samples at their real rate.
    """
    found = run_bench(model, data, options)
    if options.require:
        found.check()  # the figures of a run that failed prove nothing
    check_requirements(options.require, bench_json(found))
    return found


def run_bench(model: Model, data: Data, options: BenchKeywords) -> Benchmark:
    """`bench`, which leaves `require` to its caller."""
    parse_requirements(options.require)
    qemu, port, baud, timeout_s = options.qemu, options.port, options.baud, options.timeout_s
    target, limit, burst, pace = options.target, options.limit, options.burst, options.pace
    check_streaming(limit, burst, timeout_s)
    _check_options({f"--{name.removesuffix('_s')}" for name in options.given()})
    if pace and not model.signature.rate_hz:
        raise InputError("A model of feature rows has no rate to pace at.", "Leave --pace out.")
    core, compiler = find_target(DEFAULT_TARGET if target is None else target), find_compiler(options.cc)
    if qemu is not None:
        check_qemu(board := find_board(qemu))
    elif port is None:
        check_emulated(core)
    dataset = data_for(model, data, options.data_options)
    if qemu is not None:
        image = build_for_board(generate(model, board.target).files, board, compiler)
        name = f"QEMU's {board.qemu}, an emulated {board.target.core} ({compiler.name} -O2)"
        with run_qemu(image, board, timeout_s or QEMU_TIMEOUT_S) as device:
            return bench_device(device, name, model, dataset, limit, burst, pace)
    if port is not None:
        with open_port(port, DEFAULT_BAUD if baud is None else baud) as line:
            with task(f"Calling the device on {line.name}"):
                device = Device(line, timeout_s or TIMEOUT_S)
            found = bench_device(
                device, f"{device.handshake.board} on {line.name}", model, dataset, limit, burst, pace
            )
        return (
            found if found.cost.flash_bytes else replace(found, cost=with_stand_in(found.cost, model, core))
        )
    image = build_firmware(generate(model, core).files, core, compiler)
    emulator = Profiler(image, core, model.fixed) if options.profile else Emulator(image, core)
    name = f"emulated {core.core}{', plain C' * (core.kernels == 'plain')} ({compiler.name} -O2)"
    found = bench_device(Device(emulator), name, model, dataset, limit, burst)
    return replace(found, profile=emulator.stages()) if isinstance(emulator, Profiler) else found


def _check_options(given: set[str]) -> None:
    device = next((flag for flag in ("--port", "--qemu") if flag in given), "the built-in emulator")
    if unused := sorted(given & {"--qemu"}.union(*_OPTIONS.values()) - _OPTIONS[device] - {device}):
        raise InputError(
            f"{unused[0]} does not go with {device}.",
            "Leave it out." if device in given else "Leave it out, or name a device with --port or --qemu.",
        )


def check_streaming(limit: int | None, burst: int, timeout_s: float | None = None) -> None:
    if timeout_s is not None and not 0 < timeout_s <= _LONGEST_TIMEOUT_S:
        raise InputError(f"--timeout cannot be {timeout_s:g}.", f"Give up to {_LONGEST_TIMEOUT_S} seconds.")
    if limit is not None and limit < 1:
        raise InputError(f"--limit cannot be {limit}.", "Give the number of results to stop after.")
    if not 0 <= burst <= MAX_BURST:
        raise InputError(f"--burst cannot be {burst}.", f"Give 1 to {MAX_BURST} samples, or 0 to push each.")
