"""Running any C classifier in the bench firmware, with GCC, and counting what it costs."""

import importlib
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np

from hartool.arrays import Array
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import Target, find_target
from hartool.host.device.emulator import Emulator
from hartool.host.device.protocol import Device
from hartool.host.device.qemu import run_qemu
from hartool.host.toolchain.boards import find_board
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import build_firmware, build_for_board
from hartool.host.toolchain.image import Image
from hartool.model import Model

GCC = "arm-none-eabi-gcc"
M4 = find_target("cortex-m4")
LEVELS = ("-Os", "-O2", "-O3")
FPU = ("-mfpu=fpv4-sp-d16", "-mfloat-abi=softfp")


@dataclass(frozen=True, eq=False)
class Build:
    name: str
    results: Array
    flash_bytes: int
    ram_bytes: int
    """The stack, and the variable `kept` if there is one."""

    @property
    def instructions(self) -> float:
        return float(self.results["instructions"].mean())

    @property
    def cycles(self) -> float:
        return float(self.results["cycles"].mean())


@contextmanager
def running(
    files: Mapping[str, str], target: Target, cc: str | None, flags: Sequence[str]
) -> Iterator[tuple[Device, Image]]:
    """An export's firmware on the built-in emulator or, for a core that it lacks, under QEMU."""
    if target.emulator:
        image = build_firmware(files, target, find_compiler(cc), None, flags)
        yield Device(Emulator(image, target)), image
    else:
        board = find_board(target.qemu_board)
        image = build_for_board(files, board, find_compiler(cc), flags)
        with run_qemu(image, board, timeout_s=120) as device:
            yield device, image


def measure(
    name: str, model: Model, classifier: str, samples: Array, flags: Sequence[str], target: Target = M4
) -> Build:
    """`classifier` is the text of classifier.h. It may include "ours.inc": all of `model`'s C, named `ours`."""
    ours = generate(model, target, "ours").files
    files = generate(model, target).files | {file: text for file, text in ours.items() if file.endswith(".h")}
    harness = Path(__file__).with_name("harness.c").read_text("utf-8")
    files |= {"model.c": harness, "classifier.h": classifier, "ours.inc": ours["ours.c"]}
    with running(files, target, GCC, flags) as (device, image):
        results, kept = device.run(samples), image.symbols.get("kept")
        return Build(
            name,
            results,
            device.handshake.flash_bytes,
            device.status().stack_bytes + (kept.size if kept else 0),
        )


def import_emlearn() -> ModuleType:
    with np.errstate():  # importing it turns every underflow into an error
        return importlib.import_module("emlearn")


def emlearn_header(estimator: object, method: str, **options: object) -> str:
    """emlearn's C, named `theirs`. It builds programs in the working folder, so it gets its own."""
    emlearn = import_emlearn()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        converted = emlearn.convert(estimator, method=method, **options)
        return str(converted.save(name="theirs", **({"include_proba": False} if "dtype" in options else {})))


def agreement(build: Build, labels: Array) -> float:
    return float((build.results["label"] == labels).mean())
