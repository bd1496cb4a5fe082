"""The few steps in which the float and the integer definition of a heartbeat operation differ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hartool.arrays import Array

OCTAVE = 1 << 11
"""Logarithms count this much for a factor of 2, so that int16 holds 16 octaves either way."""


@dataclass(frozen=True)
class Arithmetic:
    shift: Callable[[Any, int], Any]
    """Divide a number or an array by a power of two. Integers round down."""
    log: Callable[[Array], Array]
    """The logarithm of positive values, in counts of which `OCTAVE` make a doubling."""
    divide: Callable[[int, Array], Array]
    """A quotient of positive values, under 2,000. Integers round to the nearest."""
    saturate: Callable[[Array], Array]
    """Keep features within their type."""


EXACT = Arithmetic(
    shift=lambda values, bits: values / (1 << bits),
    log=lambda values: np.log2(values) * OCTAVE,
    divide=lambda numerator, denominators: numerator / denominators,
    saturate=lambda values: values.astype(np.float64),
)
