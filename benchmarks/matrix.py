"""Every operation on every target, compiler, level and float ABI: python benchmarks/matrix.py [WORD ...]

With words, such as `gcc -O0`, it runs only the setups that have them all. It needs arm-none-eabi-gcc and QEMU.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.cases import all_cases
from support.matrix import every_setup, failing


def main(words: list[str]) -> int:
    names, failures = list(all_cases()), 0
    setups = [setup for setup in every_setup() if set(words) <= set(str(setup).split())]
    for setup in setups:
        failed = failing(setup, names)
        failures += len(failed)
        print(f"{setup}: {'differs in ' + ', '.join(failed) if failed else 'bit-exact'}", flush=True)
    print(f"{len(setups) * len(names) - failures} passed, {failures} failed")
    return int(failures > 0 or not setups)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
