"""Estimates of what features cost on a device. They only steer the search: what it reports is measured.

The figures are a Cortex-M4's, and a test holds them to the emulator.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import compress

import numpy as np

from hartool.arrays import Floats, Mask
from hartool.codegen.c.ops.describe import block_length, recipe_of
from hartool.codegen.c.statistics import Recipe, anonymous
from hartool.graph import Graph, Port
from hartool.ops.describe import Describe
from hartool.ops.gravity import Gravity
from hartool.ops.jerk import Jerk
from hartool.ops.magnitude import Magnitude
from hartool.ops.vertical import Vertical
from hartool.ops.windows import Windows
from hartool.statistics import Feature

SLOWNESS = {"dsp": 1.0, "helium": 0.72, "plain": 2.5, "thumb1": 3.8}
"""Instructions with each kind of kernels, for one on a Cortex-M4."""

# Instructions a sample and signal, and bytes of code. These passes read only the new samples...
_OF_NEW_SAMPLES = {
    "levels": (1.7, 150),
    "maximum": (0.7, 170),
    "minimum": (0.7, 170),
    "steps": (3.7, 450),
    "products": (0.9, 300),
    "octaves": (5.3, 850),
    "area": (2.0, 150),
    "eighths": (14.0, 900),
    "correlation": (1.7, 600),
    "cosine": (0.5, 500),
    "coupling": (2.5, 700),
    "signal_coupling": (7.0, 700),
    "sensor_coupling": (18.0, 700),
}
# ...and these the whole window.
_OF_THE_WINDOW = {
    "crossing_rate": (3.2, 480),
    "normalised": (2.2, 450),
    "skewness": (2.3, 250),
    "log_kurtosis": (2.3, 250),
    "power": (20.5, 1200),
    "spectrum": (24.0, 900),
    "weights": (15.7, 1500),
    "median": (32.0, 600),
    "interquartile": (62.0, 150),
    "quarters": (2.0, 300),
    "cadence": (31.0, 700),
}
_UNKNOWN_PASS = (4.0, 400)
_FILTERS = {Gravity: (7.0, 230), Jerk: (2.7, 300), Magnitude: (33.0, 350), Vertical: (11.6, 100)}
_STORING, _PUSHING = 2.0, 11.0
"""Instructions for each new value that is kept, and for each sample."""
_SUMMING = 3.0
"""Instructions for each value of a mean."""
_FEATURE = (42.0, 16.0, 2.0)
_FIXED = (250.0, 1300.0, 150.0)
_FILTERS_STACK = 200
_FUNCTION = 130
"""Bytes of code for each different mix of passes that some signal needs."""

Item = tuple[tuple[object, ...], tuple[float, float, float]]
"""Something that is paid once however many features need it, with its instructions, flash and RAM."""


class Prices:
    """Of the columns that `graph` gives."""

    def __init__(self, graph: Graph, columns: int, decimation: int = 1) -> None:
        self._fixed = np.array(_FIXED)
        needs: list[dict[tuple[object, ...], tuple[float, float, float]]] = [{} for _ in range(columns)]
        match graph.stages, graph.segmenter:
            case (Describe(features=features),), Windows(length=length, hop=hop):
                needs = [dict(_items(feature, graph, length, hop)) for feature in features]
                self._fixed[0] += _PUSHING * hop + (decimation > 1) * decimation * hop * (
                    8 + _SUMMING * graph.channels
                )
        items = {name: price for own in needs for name, price in own.items()}
        self._names = list(items)
        place = {name: at for at, name in enumerate(items)}
        self._prices = np.array(list(items.values()), float).reshape(-1, 3)
        self._needs = np.zeros((columns, len(items)), np.float32)
        for column, own in enumerate(needs):
            self._needs[column, [place[name] for name in own]] = 1

    def total(self, columns: Sequence[int]) -> Floats:
        """(3,)"""
        paid, mixes = self._paid(columns), defaultdict(set)
        for name in compress(self._names, paid):
            if name[0] == "pass":
                mixes[name[2]].add(name[1])
        code = _FUNCTION * len(set(map(frozenset, mixes.values())))
        own = len(columns) * np.array(_FEATURE)
        return np.asarray(self._fixed + self._prices[paid].sum(axis=0) + own + (0, code, 0))

    def further(self, columns: Sequence[int], shared_by: int = 1) -> Floats:
        """(all columns, 3), what each would add to `columns`, if it could share a pass with so many others."""
        sharers = np.clip(self._needs.sum(axis=0), 1, shared_by)
        unpaid = (self._prices * (~self._paid(columns) / sharers)[:, None]).astype(np.float32)
        return np.asarray(self._needs @ unpaid + _FEATURE)

    def _paid(self, columns: Sequence[int]) -> Mask:
        return np.asarray(self._needs[list(columns)].any(axis=0))


@cache
def _recipe(feature: Feature, length: int, block: int) -> Recipe:
    return recipe_of(feature, length, block)


def _items(feature: Feature, graph: Graph, length: int, hop: int) -> Iterator[Item]:
    block = block_length(length, hop, [feature])
    recipe, name = _recipe(anonymous(feature), length, block), feature.statistic
    passes = {
        part: (table[part][0] * samples, table[part][1])
        for table, samples in ((_OF_NEW_SAMPLES, block), (_OF_THE_WINDOW, length))
        for part in (*sorted(part.rstrip("_0123456789") for part in recipe.parts), name)
        if part in table
    }
    if recipe.whole and not passes.keys() & _OF_THE_WINDOW.keys():
        passes[name] = _UNKNOWN_PASS[0] * length, _UNKNOWN_PASS[1]
    for part, (instructions, flash) in passes.items():
        yield ("code", part), (0, flash, 0)
        for reader in [feature.signals] if part == name else feature.signals:
            yield ("pass", part, reader), (instructions, 0, 0)
    if recipe.local_bytes:
        yield ("scratch", recipe.local_bytes), (0, 0, recipe.local_bytes / 2)  # passes overlay theirs
    for signal in feature.signals:
        yield ("kept", signal), (_STORING * min(hop, length), 20, 2 * block + 24)
        if recipe.whole:
            yield ("whole", signal), (0, 0, 2 * (length - block))
        if "octaves" in recipe.parts:
            yield ("energies", signal), (0, 0, 48 * (length // block - 1))
        yield from _filtering(signal, graph, hop)


def _filtering(signal: int, graph: Graph, hop: int) -> Iterator[Item]:
    """The filters that `signal` comes through."""
    port = Port(graph.channels)
    for op in graph.filters:
        first, port = port.width, op.output(port)
        if first <= signal < port.width and isinstance(op, Gravity | Jerk | Magnitude):
            sources = (
                op.vectors[signal - first] if isinstance(op, Magnitude) else (op.signals[signal - first],)
            )
            for source in () if isinstance(op, Gravity) else sources:
                yield from _filtering(source, graph, hop)
        elif first <= signal < port.width and isinstance(op, Vertical):
            sources = (signal,)
            for source in op.projections[signal - first].gravity:
                yield from _filtering(source, graph, hop)
        elif isinstance(op, Gravity) and signal in op.signals:
            sources = (signal,)
        else:
            continue
        instructions, flash = _FILTERS[type(op)]
        yield (op.kind, sources), (instructions * hop, 0, 8)
        yield ("code", op.kind), (0, flash, 0)
        yield ("filters",), (0, 0, _FILTERS_STACK)
