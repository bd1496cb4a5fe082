"""The heartbeat segmenter. It also describes each beat, since that takes a memory of every beat before."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import EXACT, Arithmetic
from hartool.ecg.describer import POSITION_BITS, Describer, Grid, interpolate
from hartool.ecg.detector import INTERVAL_BITS, Detector, Timing
from hartool.ecg.template import Template
from hartool.ecg.thesis import FS1, FS2, as_ratios
from hartool.graph import SAMPLE_BOUND, Backend, FixedOp, Port, Segmenter, Segments, State, require
from hartool.graph.outputs import Output

FEATURE_SETS: dict[str, type[Describer]] = {"template": Template, "fs1": FS1, "fs2": FS2}
HEART_RATE = Output("heart_rate", "uint16_t", "beats per minute, over the last few; 0 if not yet known")
MIN_RATE_HZ, MAX_RATE_HZ = 100, 400
MIN_FLOOR, MAX_HEIGHT = 64, 1 << 22
BLOCK = 8
"""It takes its signal this many samples at a time, which spares the device much work. The rest wait."""
_BATCH = 1 << 18
"""Samples at a time, so that a day's recording needs no more memory than an hour's."""


@dataclass(frozen=True, eq=False)
class LeadSegmenter(Segmenter):
    """It finds beats in one filtered lead, and reports each at its own sample."""

    lacks: ClassVar[Mapping[Backend, str]] = {"tflite": "find beats in a stream"}
    remembers = True
    rate_hz: float
    """Of its signal."""
    stride: int
    """Samples of the sensor for each one of its signal."""
    delay: int
    """Sample n of its signal stands for sample n `stride` - `delay` of the sensor."""

    @property
    def settling(self) -> int:
        """The first samples of its signal, which stand for a time before the sensor's first."""
        return -(-self.delay // self.stride)

    def check_lead(self, given: Port, least_hz: int, most_hz: int) -> None:
        require(given.width == 1 and given.length is None, "it takes one signal")
        require(least_hz <= self.rate_hz <= most_hz, f"its rate is {least_hz} to {most_hz} Hz")
        require(
            1 <= self.stride <= 16 and 0 <= self.delay <= self.stride * self.rate_hz, "its delay is short"
        )


@dataclass(frozen=True, eq=False)
class BeatSegmenter(LeadSegmenter):
    """What the float and the integer form share."""

    features: str
    typical: float
    """The height of a usual beat in the detector's envelope."""
    floor: float
    """256 times the amplitude that counts as none."""
    ratios: bool = field(default=False, kw_only=True)
    """Whether the thesis's intervals are given as logarithms of their ratios to the lasting mean."""

    @property
    def outputs(self) -> tuple[Output, ...]:
        return (HEART_RATE,)

    @property
    def timing(self) -> Timing:
        return Timing.at(self.rate_hz)

    @property
    def grid(self) -> Grid:
        return FEATURE_SETS[self.features].grid(self.rate_hz)

    @property
    def history(self) -> int:
        """The samples of its signal that it keeps."""
        return self.timing.wait + 2 * self.timing.reach + self.grid.behind

    def check(self, given: Port) -> int:
        """Returns the number of features."""
        self.check_lead(given, MIN_RATE_HZ, MAX_RATE_HZ)
        require(self.features in FEATURE_SETS, f"{self.features!r} is a known set of features")
        require(not self.ratios or self.features != "template", "only the thesis's intervals become ratios")
        require(self.typical > 0 and self.floor > 0, "its heights are positive")
        return FEATURE_SETS[self.features].width


@dataclass(frozen=True, eq=False)
class Beats(BeatSegmenter):
    kind = "beats"

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        return Port(self.check(given))

    def split(self, state: State, signals: Array) -> tuple[State, Segments]:
        tracker = state or Tracker(self, EXACT)
        return tracker, tracker.push(signals[:, 0])

    def cut(self, signals: Array, at: Ints) -> Segments:
        return Tracker(self, EXACT).cut(signals[:, 0], at)


@dataclass(frozen=True, eq=False)
class FixedBeats(BeatSegmenter, FixedOp):
    kind = "fixed_beats"
    typical: int
    floor: int

    def output(self, given: Port) -> Port:
        given.require_bound(SAMPLE_BOUND)
        width = self.check(given)
        require(
            self.typical <= MAX_HEIGHT and MIN_FLOOR <= self.floor <= MAX_HEIGHT, "its heights are in range"
        )
        return self.port(width, SAMPLE_BOUND)


class Tracker:
    """A segmenter in motion."""

    def __init__(self, op: BeatSegmenter, arithmetic: Arithmetic) -> None:
        self._op, self._arithmetic = op, arithmetic
        self._detector = Detector(op.timing, op.typical, op.settling, arithmetic)
        self._describer = FEATURE_SETS[op.features](op.rate_hz, op.floor, arithmetic)
        self._kept: Array | None = None
        self._waiting: Array = np.empty(0)
        self._seen = self._pulse = 0

    def push(self, signal: Array) -> Segments:
        op = self._op
        signal = np.concatenate([self._waiting, signal]) if len(self._waiting) else signal
        signal, waiting = np.split(signal, [len(signal) - len(signal) % BLOCK])
        self._waiting = waiting.copy()
        beats, values = [np.empty((0, 4), np.int64)], [np.empty((0, self._describer.width), signal.dtype)]
        for start in range(0, len(signal), _BATCH):
            fresh = signal[start : start + _BATCH]
            known = np.concatenate(
                [fresh[:1].repeat(op.history) if self._kept is None else self._kept, fresh]
            )
            origin, self._seen = self._seen - op.history, self._seen + len(fresh)
            self._kept = known[-op.history :].copy()
            if found := self._detector.push(known, origin, len(fresh)):
                beats.append(np.array(found, np.int64))
                at, before, after, now = beats[-1].T
                values.append(self._describe(known, at - origin, before, after, now - origin))
        at, before, _, _ = np.concatenate(beats).T
        return self._segments(at * op.stride - op.delay, before, np.concatenate(values))

    def cut(self, signal: Array, samples: Ints) -> Segments:
        """The beats at the sensor's `samples`, which must be all the beats of the recording, in order."""
        op, timing = self._op, self._op.timing
        if not len(samples) or not len(signal):
            return self.push(signal[:0])
        at = (samples.astype(np.int64) + op.delay + op.stride // 2) // op.stride
        intervals = np.clip(
            np.diff(at, prepend=-timing.longest, append=at[-1] + timing.wait), 1, timing.longest
        )
        before, after = intervals[:-1], np.minimum(intervals[1:], timing.wait)
        values = self._describe(signal, at, before, after, np.full(len(at), len(signal) - 1))
        return self._segments(samples, before, values)

    def _describe(self, signal: Array, at: Ints, before: Ints, after: Ints, now: Ints) -> Array:
        grid, timing = self._op.grid, self._op.timing
        positions = grid.first + grid.stride * np.arange(grid.length)
        whole = at[:, None] + (positions >> POSITION_BITS)
        # Where beats come very fast, a wave ends in samples that are still to come. The newest stands for them.
        lower, upper = (signal[np.clip(index, 0, now[:, None])] for index in (whole, whole + 1))
        waves = interpolate(lower, upper, positions, self._arithmetic)
        before = np.where(before == timing.longest, after, np.minimum(before, timing.wait))
        values = self._describer.describe(waves, before, after)
        return self._arithmetic.saturate(as_ratios(values, self._arithmetic) if self._op.ratios else values)

    def _segments(self, samples: Ints, before: Ints, values: Array) -> Segments:
        longest, pulses = self._op.timing.longest, []
        for interval in before.tolist():
            if interval == longest:
                self._pulse = 0
            else:
                self._pulse = self._pulse or interval << INTERVAL_BITS
                self._pulse += (interval << INTERVAL_BITS) - self._pulse >> 2
            pulses.append(self._pulse)
        means: Any = np.array(pulses, np.int64)
        heart_rate = self._arithmetic.divide(minute(self._op.rate_hz), np.maximum(means, 1)) * (means > 0)
        return Segments(samples, samples, samples, values, {HEART_RATE.name: heart_rate})


def minute(rate_hz: float) -> int:
    """In the unit of a running mean of intervals."""
    return round(60 * rate_hz) << INTERVAL_BITS
