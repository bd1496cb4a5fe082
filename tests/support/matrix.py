"""Every operation, on every target, with both compilers, at each level of optimisation and with each float ABI.

Several cases are linked into one firmware with their inputs. Its "sample" names a case, and its result is a checksum
of all that case's results.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from jinja2 import Template

from hartool.codegen.c.generate import generate
from hartool.codegen.c.selftest import checksums
from hartool.codegen.targets import TARGETS
from hartool.codegen.text import initialiser
from hartool.graph.stream import Results
from hartool.host.device.emulator import Emulator
from hartool.host.device.protocol import Device
from hartool.host.device.qemu import run_qemu
from hartool.host.toolchain.boards import find_board
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import build_firmware, build_for_board
from hartool.quantize.evaluator import run_fixed
from support.cases import all_cases
from support.device import STRICT, gcc_for, hostile_inputs
from support.needs import tool

COMPILERS = ("clang", "gcc")
LEVELS = ("-O0", "-Os", "-O2")
_FPUS = {
    "cortex-m4": "vfp4d16sp",
    "cortex-m7": "fp_armv8d16sp",
    "cortex-m33": "fp_armv8d16sp",
    "cortex-m55": "fp_armv8d16",
}
_MOST_VALUES = 5000
_CASES_A_FIRMWARE = 6


@dataclass(frozen=True)
class Setup:
    target: str
    compiler: str
    level: str
    abi: str

    def __str__(self):
        return f"{self.target} {self.compiler} {self.level} {self.abi}"

    @property
    def flags(self):
        """They follow the compiler's own for the core, and so override them."""
        if TARGETS[self.target].architecture == "riscv":
            return [*self.level.split()]
        if self.compiler == "gcc" or self.abi == "soft":
            return [*self.level.split(), f"-mfloat-abi={self.abi}"]
        target = TARGETS[self.target]
        cpu = "+".join([target.core.replace("-", "_"), *target.features, _FPUS[self.target]])
        triple = f"thumb-freestanding-eabi{'hf' * (self.abi == 'hard')}"
        return [*self.level.split(), "-target", triple, f"-mcpu={cpu}", f"-mfloat-abi={self.abi}"]


def abis(target):
    return ("soft", "softfp", "hard") if target in _FPUS else ("soft",)


def every_setup():
    return [Setup(t, *rest) for t in TARGETS for rest in product(COMPILERS, LEVELS, abis(t))]


def pairwise():
    """Setups with the cases that each runs, such that any two of case, target, compiler, level and ABI meet."""
    names, plan = list(all_cases()), {}
    for (t, target), (o, level) in product(enumerate(TARGETS), enumerate(LEVELS)):
        setup = Setup(target, COMPILERS[(t + o) % 2], level, abis(target)[(t + o) % len(abis(target))])
        plan[setup] = [name for c, name in enumerate(names) if (c + t) % len(LEVELS) == o]
    return plan


@cache
def _vectors(name):
    """The case's own samples and then hostile ones, how many results they give, and their checksum."""
    case = all_cases()[name]
    channels = case.model.fixed.channels
    hostile = hostile_inputs(channels, max(case.hostile_samples // 3, 4)).values()
    counts = np.vstack([case.model.encoding.counts(case.samples[: _MOST_VALUES // channels]), *hostile])
    results = Results.of(run_fixed(case.model.fixed, counts))
    rows = results.columns
    assert len(results) > 2
    return counts, initialiser(counts.ravel()), (len(results), int(checksums(rows.reshape(1, -1))[0]))


@cache
def _export(name, target):
    return generate(all_cases()[name].model, TARGETS[target], f"case_{name}"[:32]).files


def failing(setup, names):
    """Those of the cases whose results are not the integer reference's."""
    batches = [names[at : at + _CASES_A_FIRMWARE] for at in range(0, len(names), _CASES_A_FIRMWARE)]
    return [
        name
        for batch in batches
        for name, got in zip(batch, _run(setup, batch), strict=True)
        if got != _vectors(name)[2]
    ]


def _run(setup, names):
    files = {
        file: text
        for name in names
        for file, text in _export(name, setup.target).items()
        if "_selftest" not in file
    }
    cases = [(f"case_{name}"[:32], *_vectors(name)[:2]) for name in names]
    for file in ("model.h", "model.c"):
        template = Template(
            Path(__file__).with_name(f"matrix_{file}.j2").read_text("utf-8"), keep_trailing_newline=True
        )
        files[file] = template.render(cases=cases, setup=setup)
    target, flags = TARGETS[setup.target], [*setup.flags, *STRICT]
    compiler, selection = (
        find_compiler(tool(gcc_for(target)) if setup.compiler == "gcc" else None),
        np.arange(len(names))[:, None],
    )
    if target.emulator:
        scores = Device(
            Emulator(build_firmware(files, target, compiler, None, flags), target, counting=False)
        ).run(selection)
    else:
        tool("qemu-system-arm")
        board = find_board(target.qemu_board)
        with run_qemu(build_for_board(files, board, compiler, flags), board, timeout_s=120) as device:
            scores = device.run(selection)
    return [(int(count), int(checksum) % 2**32) for count, checksum in scores["scores"]]
