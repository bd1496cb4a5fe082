"""Segmenters that need no arithmetic, and so are the same in the float and the integer graph."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool.arrays import Array, Ints
from hartool.graph import Graph, Port, Segmenter, Segments, State, require
from hartool.limits import MAX_HOP, MAX_WINDOW, MIN_WINDOW


@dataclass(frozen=True, eq=False)
class Windows(Segmenter):
    """Windows of `length` samples that start at 0, `hop`, 2 `hop`..., each reported at its last sample."""

    kind = "windows"
    passes_samples = True
    length: int
    hop: int

    def output(self, given: Port) -> Port:
        require(MIN_WINDOW <= self.length <= MAX_WINDOW, f"the length is {MIN_WINDOW} to {MAX_WINDOW}")
        require(1 <= self.hop <= MAX_HOP, f"the hop is 1 to {MAX_HOP}")
        return replace(given, length=self.length)

    @property
    def looks_back(self) -> int:
        return self.length - 1

    def split(self, state: State, signals: Array) -> tuple[State, Segments]:
        seen, start, kept = state or (0, 0, signals[:0])
        seen += len(signals)
        joined = np.concatenate([kept, signals]) if len(kept) else signals
        pending = joined[len(joined) - max(seen - start, 0) :]
        values = self._all_windows(pending)[:: self.hop]
        first = start + self.hop * np.arange(len(values))
        consumed = self.hop * len(values)
        last = first + self.length - 1
        return (seen, start + consumed, pending[consumed:].copy()), Segments(last, first, last, values)

    def cut(self, signals: Array, at: Ints) -> Segments:
        last = at[(at >= self.length - 1) & (at < len(signals))]
        first = last - self.length + 1
        return Segments(last, first, last, self._all_windows(signals)[first])

    def _all_windows(self, signals: Array) -> Array:
        if len(signals) < self.length:
            return np.empty((0, signals.shape[1], self.length), signals.dtype)
        return sliding_window_view(signals, self.length, axis=0)


def sensor_windows(graph: Graph) -> Windows:
    """The windows of a graph that has them, in the sensor's samples."""
    assert isinstance(graph.segmenter, Windows)
    return Windows(graph.segmenter.length * graph.decimation, graph.segmenter.hop * graph.decimation)


@dataclass(frozen=True, eq=False)
class Rows(Segmenter):
    """Each row of a feature table is a segment."""

    kind = "rows"

    def output(self, given: Port) -> Port:
        return given

    def split(self, state: State, signals: Array) -> tuple[State, Segments]:
        seen = state or 0
        rows = seen + np.arange(len(signals))
        return seen + len(signals), Segments(rows, rows, rows, signals)

    def cut(self, signals: Array, at: Ints) -> Segments:
        return Segments(at, at, at, signals[at])
