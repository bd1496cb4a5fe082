"""The cores that C is generated for. A target chooses how tables are packed; any export builds anywhere."""

from dataclasses import dataclass
from typing import Literal

from hartool.errors import InputError

Kernels = Literal["plain", "thumb1", "dsp", "helium"]


@dataclass(frozen=True)
class Target:
    name: str
    kernels: Kernels
    """The instruction set that its tables are packed for."""
    core: str
    """GCC's name of the core. For `portable`, the one that it is tried on."""
    features: tuple[str, ...] = ()
    """Optional extensions of the core that the kernels need, by LLVM's names."""


TARGETS = {
    target.name: target
    for target in (
        Target("cortex-m0plus", "thumb1", "cortex-m0plus"),
        Target("cortex-m4", "dsp", "cortex-m4"),
        Target("cortex-m7", "dsp", "cortex-m7"),
        Target("cortex-m33", "dsp", "cortex-m33", ("dsp",)),
        Target("cortex-m55", "helium", "cortex-m55", ("mve",)),
        Target("portable", "plain", "cortex-m4"),
    )
}
DEFAULT_TARGET = "cortex-m4"
TFLITE = "tflite"
"""The target for Android. It is no core, so only `export` takes it."""


def find_target(name: str) -> Target:
    if name.lower() not in TARGETS:
        raise InputError(
            f"There is no target '{name}' for C.",
            f"Choose one of {', '.join(TARGETS)}. `export` also takes {TFLITE}.",
        )
    return TARGETS[name.lower()]
