import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from hartool import bench
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import find_target
from hartool.errors import DeviceError
from hartool.host.bench import cost
from hartool.host.device import opening, qemu
from hartool.host.toolchain.boards import board_names, find_board
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import build_for_board
from support.cli import hartool
from support.device import GCC, assert_bit_exact, emulated
from support.ecg import ecg_model, simulated_data
from support.motion import motion, motion_model
from support.needs import tool
from support.qemu import board_firmware, on_qemu

pytestmark = pytest.mark.slow

MACHINES = [name for name in board_names() if find_board(name).qemu]


@pytest.fixture(autouse=True)
def processes(monkeypatch):
    """Every QEMU that a test started. Each must have ended with the test."""
    program, started = tool("qemu-system-arm"), []

    class Watched(subprocess.Popen):
        def __init__(self, command, **options):
            super().__init__(command, **options)
            started.extend([self] * (command[0] == program))

    monkeypatch.setattr(subprocess, "Popen", Watched)
    yield started
    assert all(process.poll() is not None for process in started)


def counts(samples=200):
    return motion_model("dpl").encoding.counts(motion().recordings[0].samples[700 : 700 + samples])


@pytest.mark.parametrize("kind", ["imu", "ecg"])
@pytest.mark.parametrize("machine", MACHINES)
def test_each_machine_is_bit_exact(machine, kind):
    model, data = (
        (motion_model("dpl"), motion(seconds=5)) if kind == "imu" else (ecg_model(), simulated_data())
    )
    found = bench(model, data, qemu=machine, limit=10, timeout_s=120)
    assert (found.n, found.bit_exact, found.failure) == (10, 10, None)
    assert found.cost.instructions.mean > 1000
    assert found.cost.cycles is None
    if machine == "mps2-an386":
        ours = bench(model, data, limit=10).cost
        assert (found.cost.instructions, found.cost.ram_bytes) == (ours.instructions, ours.ram_bytes)


def test_twenty_starts_in_a_row_all_connect():
    image = board_firmware(motion_model("dpl"), "mps2-an386")
    for _ in range(20):
        with qemu.run_qemu(image, find_board("mps2-an386"), 120) as device:
            assert device.handshake.board == "mps2-an386"


@pytest.mark.parametrize(
    ("machine", "flags"),
    [
        ("mps2-an386", "-mfloat-abi=hard -mfpu=fpv4-sp-d16"),
        ("mps3-an547", "-mfloat-abi=softfp"),
        ("mps3-an547", "-mfloat-abi=hard"),
    ],
)
def test_the_float_abis_work(machine, flags):
    with on_qemu(motion_model("dpl"), machine, GCC, ["-O3", *flags.split()]) as device:
        assert len(assert_bit_exact(device, motion_model("dpl"), counts())) == 5


def test_the_hard_float_abi_works_on_the_built_in_emulator_too():
    device = emulated(motion_model("dpl"), cc=GCC, flags=["-O3", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"])
    assert device.selftest()


def edited(model, target, pattern, replacement):
    sources = generate(model, target)
    text, count = re.subn(pattern, replacement, sources.files["model.c"], count=1)
    assert count == 1
    return replace(sources, files=sources.files | {"model.c": text})


def with_statement(machine, statement):
    """A device that runs `statement` before each result."""
    board = find_board(machine)
    files = edited(
        motion_model("dpl"), board.target, "result->confidence = ", lambda m: statement + m[0]
    ).files
    return qemu.run_qemu(build_for_board(files, board, find_compiler()), board, 120)


def test_a_call_that_outlasts_systick_is_still_counted():
    loop = '{ uint32_t n = 20000000; __asm__ volatile("1: subs %0, #1\\n bne 1b" : "+r"(n) :: "cc"); }'
    with with_statement("mps2-an386", loop) as device:
        assert np.allclose(device.run(counts(128))["instructions"], 40_015_000, atol=15_000, rtol=0)


def test_a_real_board_whose_dwt_does_not_run_counts_cycles_with_systick():
    """QEMU's reads as 0, and here its clock ticks 3.2 times for each instruction."""
    model, board = motion_model("dpl"), find_board("mps2-an386")
    image = build_for_board(generate(model, board.target).files, replace(board, qemu=""), find_compiler())
    with qemu.run_qemu(image, board, 120) as device:
        cycles = device.run(counts(64))["cycles"]
    assert cycles == pytest.approx(
        3.2 * emulated(model, counting=True).run(counts(64))["instructions"], rel=0.01
    )


def test_a_fault_is_reported_with_its_address():
    with (
        with_statement("microbit", '__asm__ volatile("udf #0");') as device,
        pytest.raises(DeviceError) as caught,
    ):
        device.run(counts())
    assert int(re.search(r"faulted at the address (0x\w+)", str(caught.value))[1], 16) in range(0x400, 0x8000)


def test_a_mismatch_names_its_stage(files, monkeypatch):
    monkeypatch.setattr(
        opening,
        "generate",
        lambda model, target, queue: edited(model, target, r"&result->label\);", r"\g<0> result->label = 2;"),
    )
    outcome = hartool("bench", *files, "--qemu", "mps3-an547", "--limit", 3, "--timeout", 120)
    assert outcome.code == 1
    assert "The first stage that differs is decide." in outcome.err


def test_a_qemu_that_dies_or_does_not_start_is_named(processes):
    image, board = board_firmware(motion_model("dpl"), "microbit"), find_board("microbit")
    with qemu.run_qemu(image, board, 120) as device:
        processes[0].kill()
        processes[0].wait()
        with pytest.raises(DeviceError, match="QEMU stopped"):
            device.run(counts())
    with (
        pytest.raises(DeviceError, match="unsupported machine"),
        qemu.run_qemu(image, replace(board, qemu="none-such")),
    ):
        pass


def test_the_m55_has_its_sizes_even_without_qemu(monkeypatch):
    model, target = motion_model("dpl"), find_target("cortex-m55")
    counted = cost.measure_cost(model, target)
    monkeypatch.setattr(cost, "has_qemu", lambda: False)
    sized = cost.measure_cost(model, target)
    assert (sized.flash_bytes, sized.state_bytes) == (counted.flash_bytes, counted.state_bytes)
    assert (sized.instructions, sized.stand_in, counted.stand_in) == (None, "cortex-m33", None)
    assert counted.instructions.mean > 1000
