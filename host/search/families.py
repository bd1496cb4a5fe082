"""The models that a search tries: the values of their settings, and a guess at what a size costs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from hartool.errors import InputError
from hartool.messages import listed

Settings = Mapping[str, Any]
Load = tuple[float, float, float]
"""Instructions, flash and RAM on a Cortex-M4."""


@dataclass(frozen=True)
class Family:
    load: Callable[[Settings, int, int], Load]
    """From the settings, the number of features and the number of classes."""
    sizes: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """The settings that change the cost, each with its values from the cheapest up."""
    others: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    usual: bool = True
    """If not, it is tried only where it is the default, or is asked for."""


def _layers(*widths: int) -> Load:
    weights, rows = sum(a * b for a, b in pairwise(widths)), sum(widths[1:])
    return weights + 20 * rows, weights + 10 * rows + 400 * len(widths[1:]), 2 * max(widths[1:])


def _kernels(features: int, classes: int, vectors: int) -> Load:
    instructions, flash, ram = _layers(features, vectors, classes)
    return instructions - 0.3 * features * vectors, flash, ram


def _forms(features: int, classes: int, rank: int) -> Load:
    return _layers(features, classes * min(rank, features + 1))


def _trees(trees: int, leaves: int) -> Load:
    return trees * (14 * math.log2(leaves) + 15), 5 * trees * leaves + 300, 0


_HIDDEN = [(4,), (8,), (12,), (16,), (24,), (32,), (48,), (64,), (64, 32), (96,), (128, 32)]
_NOISES = (0.1, 0.2, 0.3, 0.5, 0.7, 1.0)
_RIDGES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3)
_LEAVES = (4, 8, 16, 32, 64, 128, 256)

FAMILIES = {
    "hf-svm": Family(
        lambda s, features, classes: _kernels(features, classes, s["vectors"]),
        {"vectors": (8, 12, 16, 24, 32, 48, 64, 80, 96, 128, 192)},
        {
            "gamma": (0.7, 1.0, 1.4, 2.0, 3.0, 4.0),
            "noise": (0.2, 0.4, 0.6, 0.8, 1.1),
            "steps": (500, 1000, 2000),
        },
    ),
    "dpl": Family(
        lambda s, features, classes: _forms(features, classes, 2 * s["atoms"]),
        {"atoms": (1, 2, 3, 4, 6, 8, 12, 16)},
        {"ridge": _RIDGES, "constant": (2.0, 3.0, 5.0, 8.0, 12.0), "lam": (0.0003, 0.001, 0.003, 0.01, 0.03)},
    ),
    "linear": Family(
        lambda s, features, classes: _layers(features, classes),
        others={"decay": (1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03)},
    ),
    "mlp": Family(
        lambda s, features, classes: _layers(features, *s["hidden"], classes),
        {"hidden": _HIDDEN},
        {"noise": _NOISES, "decay": (1e-4, 3e-4, 1e-3, 3e-3, 0.01), "unit": ("relu", "tanh")},
    ),
    "forest": Family(
        lambda s, features, classes: _trees(s["trees"], s["leaves"]),
        {"trees": (3, 5, 8, 12, 16, 24, 40, 64), "leaves": _LEAVES},
        {"tried": (0.1, 0.3, 0.6)},
    ),
    "pca": Family(
        lambda s, features, classes: _forms(features, classes, s["sets"] * (s["components"] + 1)),
        {"components": (0, 1, 2, 3, 5, 8, 12), "sets": (1, 2, 3, 4)},
        {"ridge": _RIDGES},
    ),
    "tree": Family(lambda s, features, classes: _trees(1, s["leaves"]), {"leaves": _LEAVES}),
    "dbn": Family(
        lambda s, features, classes: _layers(features, *s["layers"], classes),
        {"layers": [(8,), (16, 8), (24, 12), (40, 16), (60, 20), (96, 32)]},
        {"noise": (0.2, 0.4, 0.5, 0.7), "decay": (3e-5, 1e-4, 3e-4, 1e-3)},
        usual=False,
    ),
    "sam": Family(
        lambda s, features, classes: _forms(features, classes, s["clusters"]),
        {"clusters": (1, 2, 3, 4, 6, 8, 12)},
        {"ridge": _RIDGES},
        usual=False,
    ),
}


def check_families(names: Sequence[str]) -> None:
    for name in names:
        if name not in FAMILIES:
            raise InputError(
                f"A search cannot try the model {name[:40]!r}.", f"Choose from: {listed(sorted(FAMILIES))}."
            )
