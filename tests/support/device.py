"""Running a model's C, on an emulated core or under the sanitizers, and holding it to the integer reference."""

import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from hartool.codegen.c.generate import generate
from hartool.codegen.targets import find_target
from hartool.graph.stream import Results
from hartool.host.bench.bit_exactness import first_differing_stage, same_results, same_statuses
from hartool.host.device.emulator import Emulator
from hartool.host.device.protocol import Device
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import build_firmware, firmware_files
from hartool.quantize.evaluator import run_fixed
from support.needs import tool

GCC = "arm-none-eabi-gcc"
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Wpedantic", "-Werror"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def gcc_for(target):
    return GCC if target.architecture == "arm" else "riscv64-unknown-elf-gcc"


def write_sources(folder, files):
    for name, content in files.items():
        (Path(folder) / name).write_text(content, "utf-8")


def succeeds(command, folder):
    done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()[:4000]
    return done.stdout


def firmware(model, target="cortex-m4", cc=None, flags=("-O2",)):
    compiler = find_compiler(cc and tool(cc))
    return build_firmware(
        generate(model, find_target(target)).files, find_target(target), compiler, None, [*flags, *STRICT]
    )


def emulated(model, target="cortex-m4", cc=None, flags=("-O2",), counting=False):
    """The model's firmware, compiled without a warning, on the built-in emulator. `cc` is GCC or None."""
    return Device(Emulator(firmware(model, target, cc, flags), find_target(target), counting=counting))


class _Process:
    patience_s = 60

    def __init__(self, process):
        self.process = process

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def read(self, timeout_s):
        data = os.read(self.process.stdout.fileno(), 1 << 16)
        assert data, self.process.stderr.read().decode()[:4000]
        return data


@contextmanager
def on_this_computer(model, target="portable", flags=SANITIZERS):
    """The path of the bench firmware as a program that has its UART on stdin and stdout."""
    with tempfile.TemporaryDirectory() as folder:
        write_sources(folder, firmware_files("bench") | generate(model, find_target(target)).files)
        files = [
            "model.c",
            "model_selftest.c",
            "bench.c",
            "link.c",
            "main.c",
            Path(__file__).with_name("pc_board.c"),
        ]
        defines = ["-DMODEL_TRACE", "-DBENCH_MODEL_BYTES=0", "-I."]
        succeeds([tool("gcc"), "-std=c99", *STRICT, *flags, *defines, *files, "-o", "firmware"], folder)
        yield Path(folder) / "firmware"


@contextmanager
def sanitized(model, target="portable"):
    """The model's firmware on this computer, under ASan and UBSan."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with on_this_computer(model, target) as program, subprocess.Popen([program], **pipes) as process:
        yield Device(_Process(process))


def hostile_inputs(channels, samples, seed=0):
    """Full-scale, constant, alternating and random counts, by name."""
    rng, shape = np.random.default_rng(seed), (samples, channels)
    alternating = np.where(np.indices(shape).sum(axis=0) % 2, 32767, -32768)
    found = {
        "highest": np.full(shape, 32767),
        "lowest": np.full(shape, -32768),
        "zero": np.zeros(shape),
        "alternating": alternating,
        "square": np.where(np.indices(shape)[0] // max(samples // 9, 1) % 2, 32767, -32768),
        "spikes": np.where(rng.random(shape) < 0.02, 32767, -32768),
        "extremes": rng.choice([-32768, 32767], shape),
        "random": rng.integers(-32768, 32768, shape),
        "quiet": rng.integers(-3, 4, shape),
    }
    return {name: counts.astype(np.int16) for name, counts in found.items()}


def assert_bit_exact(device, model, counts, burst=0):
    """Every stage's output and every result equals the integer reference's. Returns the device's results."""
    expected, got = Results.of(run_fixed(model.fixed, counts)), device.run(counts, burst)
    assert same_statuses(device.status(), expected, model.fixed)
    stage = first_differing_stage(device, model, counts)
    assert stage is None, f"the stage {stage} differs"
    assert len(got) == len(expected) == same_results(got, expected)
    return got


def assert_survives_hostile_input(device, model, samples=400):
    for counts in hostile_inputs(model.fixed.channels, samples).values():
        assert_bit_exact(device, model, counts)
    assert device.selftest()
