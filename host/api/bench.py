"""`bench`: building the firmware and reaching the device, be it the built-in emulator, QEMU or a board."""

from dataclasses import replace

from hartool.codegen.targets import DEFAULT_TARGET, find_target
from hartool.errors import InputError
from hartool.host.api.keywords import BenchKeywords
from hartool.host.api.read import Data, data_for
from hartool.host.api.signatures import takes
from hartool.host.bench.cost import with_stand_in
from hartool.host.bench.current import board_called, mean_current, usual_board
from hartool.host.bench.streaming import Benchmark, bench_device
from hartool.host.device.opening import Route, open_device
from hartool.host.device.protocol import MAX_BURST
from hartool.host.figures import bench_json
from hartool.host.figures.requirements import check_requirements, parse_requirements
from hartool.host.toolchain.boards import find_board
from hartool.host.toolchain.compilers import find_compiler
from hartool.messages import log
from hartool.model import Model

_OPTIONS = {
    "the built-in emulator": {"--target", "--board", "--cc", "--profile"},
    "--qemu": {"--cc", "--timeout", "--pace"},
    "--port": {"--target", "--board", "--baud", "--timeout", "--pace"},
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
    check_streaming(options.limit, options.burst, options.timeout_s)
    _check_options({f"--{name.removesuffix('_s')}" for name in options.given()})
    if options.pace and model.signature.is_table:
        raise InputError("A model of feature rows has no rate to pace at.", "Leave --pace out.")
    board = None if options.board is None else find_board(options.board)
    target = find_target(
        options.target if options.target is not None else board.target.name if board else DEFAULT_TARGET
    )
    if board and board.target.core != target.core:
        raise InputError(
            f"{board.name} has a {board.target.core}, and not a {target.core}.", "Leave --target out."
        )
    if board and not board.current:
        log.warning(f"The file of {board.name} has no key `current`, so none is estimated.")
    route = Route(
        board.timed(target) if board else target,
        find_compiler(options.cc),
        None if options.qemu is None else find_board(options.qemu),
        options.port,
        options.baud,
        options.timeout_s,
        options.profile,
    )
    dataset = data_for(model, data, options.data_options)
    with open_device(model, route) as opened:
        found = bench_device(
            opened.device, opened.name, model, dataset, options.limit, options.burst, options.pace
        )
    if (batch := opened.device.batch_samples) < opened.device.handshake.most_samples:
        log.info(
            f"Long requests did not arrive, so they were cut to {batch} samples. "
            "Behind an older J-Link, the command MSDDisable in J-Link Commander mends that."
        )
    known = usual_board(target) if options.port is None else board_called(opened.device.handshake.board)
    found = replace(found, current=mean_current(found.cost, board or known))
    if board and found.cost.cycles_kind == "estimated":
        found = replace(found, cost=replace(found.cost, wait_states=board.wait_states))
    if not found.cost.flash_bytes:
        return replace(found, cost=with_stand_in(found.cost, model, route.target))
    return replace(found, profile=opened.profiler.stages()) if opened.profiler else found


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
