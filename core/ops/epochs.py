"""Epochs: stretches of signal around the peaks of a sensor's magnitude (Malhotra et al. 2018, III-A).

A rising sample above the threshold becomes the candidate, unless the last peak was too recent. A higher sample
takes its place. A candidate that lasts to the end of its epoch is a peak, and the epoch is reported there if the
sensor varied enough in it. So an epoch is known as soon as it is complete.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph import SAMPLE_BOUND, Backend, FixedOp, Port, Segmenter, Segments, State, require
from hartool.limits import MAX_HOP
from hartool.ops.magnitude import require_axes
from hartool.ops.windows import Windows


@dataclass(frozen=True, eq=False)
class PeakSegmenter(Segmenter):
    """What the float and the integer form share, which is all but the arithmetic."""

    lacks: ClassVar[Mapping[Backend, str]] = {"tflite": "find epochs in a stream"}
    length: int
    distance: int
    """The least from one peak to the next."""
    axes: tuple[int, ...]
    """The signals whose magnitude has the peaks."""

    @property
    def before(self) -> int:
        """Samples of an epoch before its peak."""
        return self.length // 2

    @property
    def after(self) -> int:
        return self.length - 1 - self.before

    def output(self, given: Port) -> Port:
        require(given.length is None, "the input is signals")
        require(1 <= self.distance <= MAX_HOP, f"the distance is 1 to {MAX_HOP}")
        return Windows(self.length, 1).output(given)

    def cut(self, signals: Array, at: Ints) -> Segments:
        return Windows(self.length, 1).cut(signals, at)

    def around_peaks(
        self, state: State, signals: Array, squares: Array, least: float
    ) -> tuple[State, Segments]:
        """The epochs that `signals` complete, lively or not. `squares` is the squared magnitude of each sample."""
        seen, kept, previous, free, candidate, height = state or (0, signals[:0], 0, self.before, None, 0)
        joined, history = np.concatenate([kept, signals]), np.append(previous, squares)
        rising = np.flatnonzero((squares > least) & (squares > history[:-1]))
        end, peaks = seen + len(signals), []
        # The sample to come stands last, with no height, to settle a candidate whose epoch is complete.
        for at, square in [*zip((seen + rising).tolist(), squares[rising].tolist(), strict=True), (end, 0)]:
            if candidate is not None and at > candidate + self.after:
                peaks.append(candidate)
                free, candidate, height = candidate + self.distance, None, 0
            if at >= free and square > height:
                candidate, height = at, square
        last = np.array(peaks, np.int64) + self.after
        values = self.cut(joined, last - (end - len(joined))).values
        state = end, joined[1 - self.length :].copy(), history[-1], free, candidate, height
        return state, Segments(last, last - self.length + 1, last, values)


@dataclass(frozen=True, eq=False)
class Epochs(PeakSegmenter):
    kind = "epochs"
    threshold: float
    """A peak's magnitude is more than this."""
    deviation: float
    """The variances of the axes over an epoch sum to at least its square."""

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        require_axes(self.axes, given)
        require(0 <= self.threshold < 1e100 and 0 <= self.deviation < 1e100, "its thresholds are in range")
        return super().output(given)

    def split(self, state: State, signals: Array) -> tuple[State, Segments]:
        squares = (signals[:, self.axes] ** 2).sum(axis=1)
        state, epochs = self.around_peaks(state, signals, squares, self.threshold**2)
        return state, epochs.where(epochs.values[:, self.axes].var(axis=2).sum(axis=1) >= self.deviation**2)


@dataclass(frozen=True, eq=False)
class FixedEpochs(PeakSegmenter, FixedOp):
    kind = "fixed_epochs"
    gains: tuple[int, ...]
    """Q15: they bring the axes to one scale."""
    threshold: int
    """Squared."""
    variance: int
    """Times the length squared."""

    def output(self, given: Port) -> Port:
        given.require_bound(SAMPLE_BOUND)
        require_axes(self.axes, given, self.gains)
        require(0 <= self.threshold < 2**32 and 0 <= self.variance < 2**61, "its thresholds are in range")
        return self.port(given.width, SAMPLE_BOUND, super().output(given).length)
