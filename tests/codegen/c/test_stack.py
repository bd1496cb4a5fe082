"""`-fstack-usage` tells the truth of the export, and its header bounds that."""

import re

import pytest

from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from support.cases import all_cases
from support.device import GCC, emulated, gcc_for
from support.needs import tool
from support.stack import deepest_stack

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", all_cases())
def test_the_header_bounds_what_the_compilers_report(name):
    """Targets, compilers and levels take turns."""
    turn = list(all_cases()).index(name)
    target, level = list(TARGETS.values())[turn % len(TARGETS)], ("-O1", "-O2", "-O3", "-Os")[turn // 2 % 4]
    files = generate(all_cases()[name].model, target, queue=8 * (turn % 3 == 0)).files
    stated = int(re.search(r"STACK_BYTES (\d+)", files["model.h"])[1])
    assert 0 < deepest_stack(files, target, tool(gcc_for(target)) if turn % 2 else None, level) <= stated


@pytest.mark.parametrize("target", ["cortex-m0plus", "cortex-m4"])
@pytest.mark.parametrize("name", ["network_q7", "kernels", "upright_that_slides"])
def test_the_compilers_report_is_what_a_run_takes(name, target):
    case = all_cases()[name]
    device = emulated(case.model, target, GCC)
    device.run(case.model.encoding.counts(case.samples))
    reported = deepest_stack(generate(case.model, TARGETS[target]).files, TARGETS[target], tool(GCC), "-O2")
    assert 0.8 * reported <= device.status().stack_bytes <= reported
