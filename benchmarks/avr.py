"""Every operation's self-test on a core whose `int` has 16 bits: python benchmarks/avr.py

It needs Debian's gcc-avr, avr-libc and simavr. The simulated chip is an ATmega1284P.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from support.cases import all_cases
from support.device import STRICT, succeeds, write_sources

MAIN = """#include <avr/io.h>
#include "model.h"

int main(void)
{
    static model_state_t state;
    const char *text = model_selftest(&state) ? "passed\\n" : "failed\\n";
    UCSR0B = 1 << TXEN0;
    for (; *text; text++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = (uint8_t)*text;
    }
    __asm__ volatile("cli\\n sleep");
    return 0;
}
"""


def passes(model: object) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        write_sources(folder, generate(model, TARGETS["portable"]).files | {"main.c": MAIN})
        sources = ["main.c", "model.c", "model_selftest.c"]
        succeeds(
            ["avr-gcc", "-mmcu=atmega1284p", "-std=c99", "-Os", *STRICT, *sources, "-o", "test.elf"], folder
        )
        done = subprocess.run(
            ["simavr", "-m", "atmega1284p", "test.elf"],
            cwd=folder,
            capture_output=True,
            timeout=600,
            check=True,
        )
        return b"passed" in done.stdout + done.stderr


def main() -> int:
    failed = [name for name, case in all_cases().items() if not passes(case.model)]
    print(*failed, f"{len(all_cases()) - len(failed)} passed, {len(failed)} failed", sep="\n")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
