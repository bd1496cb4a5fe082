"""cppcheck's MISRA C:2012 addon on a portable export."""

import subprocess
import tempfile
from collections import Counter

from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from support.device import write_sources
from support.needs import tool


def findings(model, queue=0):
    """How many there are under each rule, such as "2.5". Any of cppcheck's own errors is under its name."""
    command = [tool("cppcheck"), "--addon=misra", "--std=c99", "--platform=unix32", "-q", "--template={id}"]
    with tempfile.TemporaryDirectory() as folder:
        write_sources(folder, generate(model, TARGETS["portable"], queue=queue).files)
        done = subprocess.run(
            [*command, "model.c", "model_selftest.c"], cwd=folder, capture_output=True, text=True, check=True
        )
    return Counter(
        name.removeprefix("misra-c2012-") for name in done.stderr.split() if name != "toomanyconfigs"
    )
