"""What a model costs on a device."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.codegen.generate import generate
from hartool.codegen.selftest import plan_selftest
from hartool.codegen.targets import Target
from hartool.errors import DeviceError
from hartool.host.device.emulator import Emulator
from hartool.host.device.firmware import build_firmware
from hartool.host.device.protocol import Device, Status
from hartool.host.device.toolchain import find_compiler
from hartool.model import Model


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

    @property
    def ram_bytes(self) -> int:
        return self.state_bytes + self.stack_bytes


def cost_of(device: Device, results: Array, statuses: list[Status]) -> Cost:
    """From what a device reported for some streams."""
    greeting = device.greeting
    stack, instructions, cycles = np.max(
        [(0, 0, 0), *(tuple(vars(s).values()) for s in statuses)], axis=0
    ).tolist()

    def count(field: str, counted: object, worst_call: int) -> Count | None:
        values = results[field]
        return Count(float(values.mean()), int(values.max()), worst_call) if counted and len(values) else None

    return Cost(
        greeting.flash_bytes,
        greeting.state_bytes,
        stack,
        count("instructions", greeting.counts_instructions, instructions),
        count("cycles", greeting.cycles_kind, cycles),
        greeting.cycles_kind,
    )


def measure_cost(model: Model, target: Target, cc: str | None = None, counts: Ints | None = None) -> Cost:
    """Build `model`, check its self-test in the emulator, and count on `counts` or else on the self-test's signal.

    The first result is left out, since it includes filling the first window.
    """
    device = Device(
        Emulator(build_firmware(generate(model, target).files, target, find_compiler(cc)), target)
    )
    if not device.selftest():
        raise DeviceError(
            f"The model fails its self-test on the emulated {target.core}.",
            "Run `hartool bench`, which names the stage that differs.",
        )
    results = device.run(plan_selftest(model).signal if counts is None else counts)
    return cost_of(device, results[len(results) > 1 :], [device.status()])
