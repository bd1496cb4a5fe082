"""A pairwise part of the matrix of targets and flags. `benchmarks/matrix.py` runs all of it."""

from itertools import combinations

import pytest

from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from hartool.host.toolchain.compilers import find_compiler
from support.cases import all_cases
from support.device import STRICT, succeeds, write_sources
from support.matrix import every_setup, failing, pairwise

pytestmark = pytest.mark.slow


def pairs(plan):
    rows = ((name, *vars(setup).values()) for setup, names in plan.items() for name in names)
    return {pair for row in rows for pair in combinations(enumerate(row), 2)}


def test_the_part_has_every_pair_of_the_whole():
    assert pairs(pairwise()) == pairs(dict.fromkeys(every_setup(), list(all_cases())))  # noqa: RUF024


@pytest.mark.parametrize("setup", pairwise(), ids=str)
def test_the_results_are_bit_exact(setup):
    assert failing(setup, pairwise()[setup]) == []


def test_portable_c_compiles_cleanly_where_int_has_16_bits(tmp_path):
    command = [
        *find_compiler().command,
        "-target",
        "avr-freestanding",
        "-mcpu=atmega2560",
        "-fno-sanitize=undefined",
        "-std=c99",
    ]
    for name, case in all_cases().items():
        files = generate(case.model, TARGETS["portable"]).files
        write_sources(tmp_path, files | {"all.c": '#include "model.c"\n#include "model_selftest.c"\n'})
        succeeds(
            [*command, "-Os", *STRICT, "-Wno-avr-rtlib-linking-quirks", "-c", "all.c", "-o", f"{name}.o"],
            tmp_path,
        )
        assert (tmp_path / f"{name}.o").stat().st_size
