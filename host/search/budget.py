"""What a model may cost."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError

RESOURCES = ("instructions", "flash", "ram")
"""The order of every array of costs."""
_LIMITS = {
    "instructions": "instructions",
    "cycles": "cycles",
    "flash": "bytes of flash",
    "ram": "bytes of RAM",
}
_MOST = 10**10
_CYCLES_AN_INSTRUCTION = 1.45
"""It only steers: what is held to a limit is measured."""


@dataclass(frozen=True)
class Budget:
    limits: Mapping[str, int]
    """By resource. One that is left out is free."""

    @classmethod
    def of(cls, **given: int | str | None) -> "Budget":
        return cls({name: _amount(name, given[name]) for name in _LIMITS if given.get(name) is not None})

    @property
    def array(self) -> Floats:
        """A limit on cycles stands in it as one on instructions."""
        instructions, flash, ram, cycles = (
            self.limits.get(name, math.inf) for name in (*RESOURCES, "cycles")
        )
        return np.array([min(instructions, cycles / _CYCLES_AN_INSTRUCTION), flash, ram])

    def as_array(self, amounts: Mapping[str, float]) -> Floats:
        """What was measured, to set against `array`."""
        found = np.array([amounts.get(name, 0) for name in RESOURCES], float)
        if work := {name: limit for name, limit in self.limits.items() if name in ("instructions", "cycles")}:
            found[0] = self.array[0] * Budget(work).used(amounts)
        return found

    def used(self, amounts: Mapping[str, float]) -> float:
        """The largest share of any limit. Up to 1, the model fits."""
        return max((amounts.get(name, math.inf) / limit for name, limit in self.limits.items()), default=0.0)

    def excess(self, amounts: Mapping[str, float]) -> str:
        """In words."""
        return " and ".join(
            f"{math.ceil(amounts[name]):,} {_LIMITS[name]} (the limit is {limit:,})"
            for name, limit in self.limits.items()
            if amounts.get(name, 0) > limit
        )


def _amount(name: str, given: object) -> int:
    """A k is 1,024 bytes, but 1,000 instructions or cycles."""
    counted = name in ("instructions", "cycles")
    unit, ending = (1000, "") if counted else (1024, "(?:i?b)?")
    text = re.sub(r"(?<=\d)[,_](?=\d{3}(?!\d))", "", str(given).strip().lower())
    match = re.fullmatch(rf"([0-9]{{1,11}}(?:\.[0-9]+)?) ?([km]?){ending}", text)
    amount = int(float(match[1]) * unit ** ("", "k", "m").index(match[2])) if match else 0
    if not 1 <= amount <= _MOST:
        example = "25000 or 25k" if counted else "bytes, such as 4096 or 4k"
        raise InputError(f"--{name} cannot be {str(given)[:40]!r}.", f"Give {example}.")
    return amount
