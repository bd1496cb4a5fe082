"""What a model costs on a device."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array, Ints
from hartool.codegen.c.generate import generate
from hartool.codegen.c.selftest import plan_selftest
from hartool.codegen.targets import TARGETS, Target
from hartool.errors import DeviceError
from hartool.host.device.emulator import Emulator, is_emulated
from hartool.host.device.protocol import Device, Status
from hartool.host.device.qemu import has_qemu, run_qemu
from hartool.host.toolchain.boards import qemu_board_for
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import DoesNotFit, build_firmware, build_for_board
from hartool.model import Model

_STAND_IN = TARGETS["cortex-m33"]


@dataclass(frozen=True)
class Count:
    """For one result: all that the model did since the result before it."""

    mean: float
    max: int
    worst_call: int
    """The longest single call of `push`, `feed` or `poll`."""


@dataclass(frozen=True)
class Cost:
    """Of the model alone, without the bench application."""

    flash_bytes: int
    state_bytes: int
    stack_bytes: int
    """Its peak, with the scratch memory."""
    instructions: Count | None
    cycles: Count | None
    cycles_kind: str | None
    """`measured` or `estimated`."""
    stand_in: str | None = None
    """The emulated core that the stack was measured on, where the device itself could not tell."""
    flash_measured: bool = True
    """If not, the flash is the stand-in's too."""
    clock_hz: int | None = None
    """Where cycles are measured."""

    @property
    def ram_bytes(self) -> int:
        return self.state_bytes + self.stack_bytes

    @property
    def amounts(self) -> dict[str, float]:
        """What a budget can limit, as far as it is known."""
        counted = {"instructions": self.instructions.mean} if self.instructions else {}
        return {**counted, "flash": self.flash_bytes, "ram": self.ram_bytes}


def cost_of(device: Device, results: Array, statuses: list[Status]) -> Cost:
    """From what a device reported for some streams."""
    handshake = device.handshake
    stack, instructions, cycles = np.max(
        [(0, 0, 0), *((s.stack_bytes, s.call_instructions, s.call_cycles) for s in statuses)], axis=0
    ).tolist()

    def count(field: str, counted: object, worst_call: int) -> Count | None:
        values = results[field]
        return Count(float(values.mean()), int(values.max()), worst_call) if counted and len(values) else None

    return Cost(
        handshake.flash_bytes,
        handshake.state_bytes,
        stack,
        count("instructions", handshake.counts_instructions, instructions),
        count("cycles", handshake.cycles_kind, cycles),
        handshake.cycles_kind,
        clock_hz=handshake.clock_hz or None,
    )


def measure_cost(model: Model, target: Target, cc: str | None = None, counts: Ints | None = None) -> Cost:
    """Build `model`, check its self-test in the emulator, and count on `counts` or else on the self-test's signal.

    The first result is left out, since it includes filling the first window. A core that the built-in emulator lacks
    runs under QEMU. Without QEMU, flash and state are still exact, the stack is a stand-in's, and nothing is counted.
    """
    files, compiler = generate(model, target).files, find_compiler(cc)
    if is_emulated(target):
        return _measure(
            Device(Emulator(build_firmware(files, target, compiler), target)), model, target, counts
        )
    board = qemu_board_for(target)
    if has_qemu():
        with suppress(DoesNotFit), run_qemu(build_for_board(files, board, compiler), board) as device:
            return _measure(device, model, target, counts)
    image = build_firmware(files, target, compiler)
    emulator = Emulator(build_firmware(files, _STAND_IN, compiler), _STAND_IN, counting=False)
    return replace(
        _measure(Device(emulator), model, _STAND_IN, counts),
        flash_bytes=len(image.model_range),
        state_bytes=image.symbols["bench_state"].size,
        instructions=None,
        cycles=None,
        cycles_kind=None,
        stand_in=_STAND_IN.core,
    )


def _measure(device: Device, model: Model, target: Target, counts: Ints | None) -> Cost:
    if not device.selftest():
        raise DeviceError(
            f"The model fails its self-test on the emulated {target.core}.",
            "Run `hartool bench`, which names the stage that differs.",
        )
    results = device.run(plan_selftest(model).signal if counts is None else counts)
    return cost_of(device, results[len(results) > 1 :], [device.status()])


def with_stand_in(cost: Cost, model: Model, target: Target) -> Cost:
    """Fill in flash and stack for firmware that cannot measure them, such as a sketch."""
    emulated = measure_cost(model, target)
    return replace(
        cost,
        flash_bytes=emulated.flash_bytes,
        stack_bytes=emulated.stack_bytes,
        stand_in=emulated.stand_in or target.core,
        flash_measured=False,
    )
