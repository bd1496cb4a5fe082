"""What a model costs on a device."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array, Ints
from hartool.codegen.c.generate import generate
from hartool.codegen.c.selftest import plan_selftest
from hartool.codegen.targets import TARGETS, Target
from hartool.errors import DeviceError
from hartool.host.device.emulator import Emulator
from hartool.host.device.opening import Route, open_device
from hartool.host.device.protocol import Device, Status
from hartool.host.device.qemu import has_qemu
from hartool.host.toolchain.boards import find_board
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import DoesNotFit, build_firmware
from hartool.model import Model
from hartool.ops.windows import Windows, sensor_windows
from hartool.quantize.evaluator import run_fixed

_STAND_IN = TARGETS["cortex-m33"]
_COUNTERS = ("instructions", "cycles")
_LEAST_SEGMENTS, _MOST_SEGMENTS, _MOST_SAMPLES = 3, 64, 1 << 16
_LONG_S = 60
"""In a stream this long, the start-up hardly changes the cost of a second."""


@dataclass(frozen=True)
class Count:
    """Of instructions or of cycles, for one result: all that the model did since the result before it."""

    mean: float
    max: int
    """Both are steady: they leave out the first result of a stream."""
    worst_call: int
    """The longest single call of `push`, `feed` or `poll`."""
    startup: float
    """For the first result after `init`, which also pays for all the samples before it."""
    per_second: float | None
    """Of signal. None for a table of features."""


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
    per: str = "result"
    """What the counts are for. Of a model that withholds results, each segment that it looks at, such as `window`."""
    wait_states: int = 0
    """Of a board's flash, where estimated cycles count them for the reading of tables."""

    @property
    def ram_bytes(self) -> int:
        return self.state_bytes + self.stack_bytes

    @property
    def amounts(self) -> dict[str, float]:
        """What a budget can limit, as far as it is known."""
        counts = {"instructions": self.instructions, "cycles": self.cycles}
        counted = {name: count.mean for name, count in counts.items() if count}
        return {**counted, "flash": self.flash_bytes, "ram": self.ram_bytes}


@dataclass(frozen=True, eq=False)
class Metered:
    """What a device reported of one stream."""

    records: Array
    """With `sample`, `instructions` and `cycles`."""
    status: Status | None


def cost_of(device: Device, model: Model, streams: Sequence[Metered], stepped: Metered | None = None) -> Cost:
    """Where the results of `streams` cannot tell the steady cost, that of `step_through` stands in."""
    handshake = device.handshake
    statuses = [each.status for each in (*streams, stepped) if each and each.status]
    stack, *worst_calls = np.max(
        [(0, 0, 0), *((s.stack_bytes, s.call_instructions, s.call_cycles) for s in statuses)], axis=0
    ).tolist()
    counted = [stepped] if stepped else streams if not model.fixed.withholds else []

    def count(field: str) -> Count | None:
        values = [each.records[field] for each in counted if len(each.records)]
        if not any(len(each) > 1 for each in values):
            return None
        steady = np.concatenate([each[1:] for each in values])
        mean, startup = float(steady.mean()), float(np.mean([each[0] for each in values]))
        rate_hz, segmenter = model.signature.rate_hz, model.reference.segmenter
        a_sample = (
            mean / sensor_windows(model.fixed).hop
            if isinstance(segmenter, Windows)
            else _a_sample(model, streams, field)
        )
        per_second = a_sample * rate_hz if a_sample and rate_hz else None
        return Count(mean, int(steady.max()), worst_calls[_COUNTERS.index(field)], startup, per_second)

    return Cost(
        handshake.flash_bytes,
        handshake.state_bytes,
        stack,
        count("instructions") if handshake.counts_instructions else None,
        count("cycles") if handshake.cycles_kind else None,
        handshake.cycles_kind,
        clock_hz=handshake.clock_hz or None,
        per=model.front_end.removesuffix("s") if model.fixed.withholds else "result",
    )


def _a_sample(model: Model, streams: Sequence[Metered], field: str) -> float | None:
    """Where segments come at no fixed pace, the quiet time before, between and after them counts too."""
    spent = samples = 0
    for stream in streams:
        records, status = stream.records, stream.status
        is_long = status and status.samples > _LONG_S * model.signature.timebase.rate
        if status and status.totals and (is_long or len(records) < 2):
            spent, samples = spent + status.totals[_COUNTERS.index(field)], samples + status.samples
        elif len(records):
            spent += int(records[field][1:].sum())
            samples += int(records["sample"][-1]) - int(records["sample"][0])
    return spent / samples if samples else None


def step_through(device: Device, model: Model, counts: Ints | None = None, burst: int = 0) -> Metered:
    """A stream with a record for each segment, be its result withheld or not.

    It is the start of `counts` or, if that has too few segments, the self-test's signal.
    """
    for signal in _signals(model, counts):
        ends = run_fixed(model.fixed.until_decision, signal).sample + 1
        if len(ends) >= _LEAST_SEGMENTS:
            break
    if len(ends) > _MOST_SEGMENTS:
        signal, ends = signal[: ends[_MOST_SEGMENTS] - 1], ends[:_MOST_SEGMENTS]
    if not model.fixed.withholds:
        return Metered(device.run(signal, burst), device.status())
    stops, sent, totals = ends.tolist(), 0, {0: (0, 0)}
    for taken, _ in device.stream(signal, burst, stops=stops):
        sent += taken
        if taken and sent in stops:
            totals[sent] = device.status().totals or (0, 0)
    columns = [np.unique(ends) - 1, *np.diff(list(totals.values()), axis=0).T]
    records = np.rec.fromarrays(columns, [(name, np.int64) for name in ("sample", *_COUNTERS)])
    return Metered(records, device.status())


def _signals(model: Model, counts: Ints | None) -> Iterator[Ints]:
    if counts is not None:
        yield counts[:_MOST_SAMPLES]
    yield (signal := plan_selftest(model).signal)
    yield np.tile(signal, (2 * _LEAST_SEGMENTS, 1))


def measure_cost(
    model: Model, target: Target, cc: str | None = None, counts: Ints | None = None, queue: int = 0
) -> Cost:
    """Build `model`, check its self-test in the emulator, and count on `counts` or else on the self-test's signal.

    A core that the built-in emulator lacks runs under QEMU. Without QEMU, flash and state are still exact, the stack
    is a stand-in's, and nothing is counted.
    """
    compiler = find_compiler(cc)
    if target.emulator or has_qemu():
        route = Route(
            target, compiler, None if target.emulator else find_board(target.qemu_board), queue=queue
        )
        with suppress(DoesNotFit), open_device(model, route) as opened:
            return _measure(opened.device, model, target, counts)
    files = generate(model, target, queue=queue).files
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
            "`hartool bench` names the stage that differs. This is a fault in hartool or in its compiler.",
        )
    stepped = step_through(device, model, counts)
    return cost_of(device, model, [stepped], stepped)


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
