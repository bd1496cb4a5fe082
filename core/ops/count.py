"""Counting cycles, such as steps. Rhythms are followed in the raw samples, and the labels say whose cycles count."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.counting.rhythm import Rhythm
from hartool.counting.tracker import CycleTracker, Rounding
from hartool.graph import SAMPLE_BOUND, Backend, Port, ResultStage, Segments, State, require, require_array
from hartool.graph.outputs import Output

COUNT = Output("count", "uint16_t", "cycles, such as steps, since the last result", merged="sum")
MAX_RHYTHMS = 16
MAX_PATIENCE = 255

EXACT = Rounding(
    divide=operator.truediv,
    half=0,
    scale=lambda sums, gains, stride: np.clip(sums * gains / stride, -SAMPLE_BOUND, SAMPLE_BOUND - 1),
    root=lambda squares: np.minimum(np.sqrt(squares), SAMPLE_BOUND - 1),
)


@dataclass(frozen=True, eq=False)
class Counting(ResultStage):
    """A result whose label is counted reports the proven cycles that no result has reported yet."""

    lacks: ClassVar[Mapping[Backend, str]] = {"tflite": "follow a rhythm from sample to sample"}
    rhythms: tuple[Rhythm, ...]
    gains: Array
    """(rhythms, 3), from each axis's samples to its ticks."""
    patience: int
    """Cycles are kept through at most this many results with other labels, in case the bout goes on."""
    decimation: int = field(default=1, kw_only=True)
    """Results count so many samples for each that it hears."""

    def decimated(self, decimation: int) -> ResultStage:
        return replace(self, decimation=decimation)

    @property
    def outputs(self) -> tuple[Output, ...]:
        return (COUNT,)

    @property
    def listens_to(self) -> frozenset[int]:
        return frozenset(channel for rhythm in self.rhythms for channel in rhythm.channels)

    @property
    def classes(self) -> list[int]:
        return sorted(label for rhythm in self.rhythms for label in rhythm.classes)

    def output(self, given: Port) -> Port:
        require(1 <= len(self.rhythms) <= MAX_RHYTHMS, f"it has 1 to {MAX_RHYTHMS} rhythms")
        for rhythm in self.rhythms:
            rhythm.check()
        classes = self.classes
        require(len(set(classes)) == len(classes) and classes[-1] < given.width - 2, "it counts classes once")
        require(self.decimation >= 1, "it hears samples")
        require(1 <= self.patience <= MAX_PATIENCE, "its patience is in range")
        return given

    def respond(self, state: State, results: Segments) -> tuple[State, Segments]:
        labels = results.values[:, 0].astype(np.int64)
        return state, replace(
            results, outputs={**results.outputs, COUNT.name: state.counts(results.sample, labels)}
        )


@dataclass(frozen=True, eq=False)
class CountCycles(Counting):
    kind = "count"

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require_array(self.gains, np.float64, (len(self.rhythms), 3), "gains")
        return super().output(given)

    def listen(self, state: State, samples: Array) -> State:
        return (state or Counter(self, EXACT)).heard(samples)


@dataclass(frozen=True, eq=False)
class FixedCountCycles(Counting):
    """A tick is the upper word of a gain times the sum of its samples, which is shifted by `headroom` first."""

    kind = "fixed_count"

    def output(self, given: Port) -> Port:
        require(given.bound is not None, "the input is integer")
        require_array(self.gains, np.int32, (len(self.rhythms), 3), "gains")
        return super().output(given)


def headroom(stride: int) -> int:
    """The bits by which a sum of `stride` samples can be shifted left and stay within 2^30."""
    return 15 - (stride - 1).bit_length()


def ticks_of(op: Counting, at: int, axes: Array, rounding: Rounding) -> list[list[Any]]:
    """The whole ticks in the (samples, axes) of one rhythm."""
    rhythm = op.rhythms[at]
    sums = axes[: len(axes) - len(axes) % rhythm.stride].reshape(-1, rhythm.stride, axes.shape[1]).sum(axis=1)
    ticks = rounding.scale(sums, op.gains[at, : axes.shape[1]], rhythm.stride)
    if rhythm.length:
        ticks = rounding.root((ticks * ticks).sum(axis=1, keepdims=True))
    return list(ticks.tolist())


class Counter:
    """The state of a count: the ticks that no result has reached yet, and which rhythm the labels speak for."""

    def __init__(self, op: Counting, rounding: Rounding) -> None:
        self._op, self._rounding = op, rounding
        self._trackers = [CycleTracker(rhythm, rounding) for rhythm in op.rhythms]
        self._rhythm_of = {label: at for at, rhythm in enumerate(op.rhythms) for label in rhythm.classes}
        self._spare: list[Floats | None] = [None] * len(op.rhythms)
        self._ticks: list[list[list[Any]]] = [[] for _ in op.rhythms]
        self._done = [0] * len(op.rhythms)
        self._leader = self._credit = 0

    def heard(self, samples: Array) -> "Counter":
        for at, rhythm in enumerate(self._op.rhythms):
            axes, spare = samples[:, rhythm.channels], self._spare[at]
            axes = axes if spare is None else np.concatenate([spare, axes])
            whole = len(axes) - len(axes) % rhythm.stride
            self._spare[at] = axes[whole:].copy()
            self._ticks[at] += ticks_of(self._op, at, axes, self._rounding)
        return self

    def counts(self, samples: Ints, labels: Ints) -> Ints:
        """For results at `samples`, which have been heard."""
        first, found = list(self._done), []
        for sample, label in zip(samples.tolist(), labels.tolist(), strict=True):
            for at, tracker in enumerate(self._trackers):
                due = max((sample + 1) // self._op.decimation // tracker.rhythm.stride, self._done[at])
                tracker.advance(self._ticks[at][self._done[at] - first[at] : due - first[at]])
                self._done[at] = due
            found.append(self._report(self._rhythm_of.get(label)))
        for ticks, before, done in zip(self._ticks, first, self._done, strict=True):
            del ticks[: done - before]
        return np.array(found, np.int64)

    def _report(self, named: int | None) -> int:
        """Labels earn their rhythm credit, so that a few wrong ones neither end a bout nor hand it to another."""
        if named is None:
            self._credit = max(self._credit - 1, 0)
            if not self._credit:
                for tracker in self._trackers:
                    tracker.ready = min(tracker.ready, tracker.rhythm.recent) if tracker.in_bout else 0
            return 0
        if named == self._leader:
            self._credit = min(self._credit + 2, self._op.patience)
        elif self._credit > 3:
            self._credit >>= 1
        else:
            self._leader, self._credit = named, min(2, self._op.patience)
        leader = self._trackers[self._leader]
        count, leader.ready = divmod(leader.ready, 2)
        if count:
            for tracker in self._trackers:
                if tracker is not leader:
                    tracker.forget()
        return count
