"""The monitor's segmenter: it finds what may be a heartbeat, and describes it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import EXACT, Arithmetic
from hartool.graph import SAMPLE_BOUND, FixedOp, Port, Segments, State, require
from hartool.monitor.candidates import BLOCK, LARGE, SIXTEENTHS, TICK, Found, QrsDetector, QrsTiming, placed
from hartool.monitor.shapes import BEHIND, WIDTH, Candidates, Shapes, stride_of
from hartool.ops.beats import LeadSegmenter

MIN_RATE_HZ, MAX_RATE_HZ = 100, 200
MAX_TYPICAL = 1 << 21
KIND, TIME, KNOWN_AT = "_kind", "_time", "_known_at"
"""What each segment tells the monitor: its kind, its time in sixteenths, and the sensor's sample that completed it."""
_BATCH = 1 << 18


@dataclass(frozen=True, eq=False)
class CandidateSegmenter(LeadSegmenter):
    """What the float and the integer form share."""

    typical: float
    """The height of a usual beat in the detector's envelope."""

    @property
    def timing(self) -> QrsTiming:
        return QrsTiming.at(self.rate_hz)

    @property
    def history(self) -> int:
        """The samples of its signal that it keeps."""
        return self.timing.wait + 2 * BLOCK + self.timing.reach + (BEHIND * stride_of(self.rate_hz) >> 8) + 2

    def check(self, given: Port) -> None:
        self.check_lead(given, MIN_RATE_HZ, MAX_RATE_HZ)
        require(0 < self.typical <= MAX_TYPICAL, "its typical height is in range")


@dataclass(frozen=True, eq=False)
class FindCandidates(CandidateSegmenter):
    kind = "candidates"
    nothing: float
    """The size of a wave that counts as none."""

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        self.check(given)
        require(self.nothing > 0, "the least size is positive")
        return Port(WIDTH)

    def split(self, state: State, signals: Array) -> tuple[State, Segments]:
        finder = state or CandidateFinder(self, self.nothing, EXACT)
        return finder, finder.push(signals[:, 0])

    def cut(self, signals: Array, at: Ints) -> Segments:
        return CandidateFinder(self, self.nothing, EXACT).cut(signals[:, 0], at)


@dataclass(frozen=True, eq=False)
class FixedFindCandidates(CandidateSegmenter, FixedOp):
    kind = "fixed_candidates"
    typical: int

    def output(self, given: Port) -> Port:
        given.require_bound(SAMPLE_BOUND)
        self.check(given)
        return self.port(WIDTH, SAMPLE_BOUND)


class CandidateFinder:
    """A segmenter in motion."""

    def __init__(self, op: CandidateSegmenter, nothing: Any, arithmetic: Arithmetic) -> None:
        self._op, self._timing = op, op.timing
        self._detector = QrsDetector(op.timing, op.typical, op.settling, arithmetic)
        self._shapes = Shapes(op.rate_hz, nothing, arithmetic)
        self._kept: Array | None = None
        self._waiting: Array = np.empty(0)
        self._seen = self._position = 0

    def push(self, signal: Array) -> Segments:
        signal = np.concatenate([self._waiting, signal]) if len(self._waiting) else signal
        signal, waiting = np.split(signal, [len(signal) - len(signal) % BLOCK])
        self._waiting, history = waiting.copy(), self._op.history
        parts = [self._segments(signal[:0], 0, [])]
        for start in range(0, len(signal), _BATCH):
            fresh = signal[start : start + _BATCH]
            known = np.concatenate([fresh[:1].repeat(history) if self._kept is None else self._kept, fresh])
            origin, self._seen, self._kept = (
                self._seen - history,
                self._seen + len(fresh),
                known[-history:].copy(),
            )
            parts.append(self._segments(known, origin, self._detector.push(known, origin, len(fresh))))
        return Segments.joined(parts)

    def cut(self, signal: Array, samples: Ints) -> Segments:
        """At the sensor's `samples`, which must be all the beats of the recording, in order."""
        op, timing, history = self._op, self._timing, self._op.history
        known = np.pad(signal, (history, history + -len(signal) % BLOCK), "edge") if len(signal) else signal
        detected = self._detector.push(known, -history, len(known) - history) if len(signal) else []
        if not (len(samples) and (beats := [each for each in detected if each.kind < TICK])):
            return self._segments(signal[:0], 0, [])
        peaks = ((samples.astype(np.int64) + op.delay) // op.stride + timing.lag + timing.span // 2).tolist()
        # Heights and the noise between beats are what the detector saw nearest to each.
        nearest = np.searchsorted(np.convolve([each.peak for each in beats], [0.5, 0.5])[1:-1], peaks)
        found = [
            beats[at]._replace(
                now=peak,
                kind=LARGE,
                peak=peak,
                linked=peak - last < timing.longest,
                following=later if later - peak < timing.wait else -1,
            )
            for at, last, peak, later in zip(
                nearest.tolist(),
                [-timing.longest, *peaks],
                peaks,
                [*peaks[1:], peaks[-1] + timing.wait],
                strict=False,
            )
        ]
        segments = self._segments(known, -history, found)
        return Segments(samples, samples, samples, segments.values, segments.outputs)

    def _segments(self, signal: Array, origin: int, found: list[Found]) -> Segments:
        op, timing = self._op, self._timing
        now, kind, peak, following, linked = np.array([each[:5] for each in found], np.int64).reshape(-1, 5).T
        # A tick stands for the time up to which no peak can still be waiting.
        time, values = (
            SIXTEENTHS * (now - timing.hold - timing.reach),
            np.zeros((len(found), WIDTH), signal.dtype),
        )
        if (real := kind < TICK).any():
            peak, following = peak[real], following[real]
            at, later = (
                placed(signal, each - origin, timing) for each in (peak, np.maximum(following, peak))
            )
            time[real] = at + SIXTEENTHS * origin
            before = np.maximum(np.diff(time[real], prepend=self._position), 1) * linked[real]
            self._position = int(time[real][-1])
            levels = np.array([each[5:] for each in found], signal.dtype)[real].T
            values[real] = self._shapes.describe(
                signal, Candidates(at, before, np.maximum(later - at, 0), *levels)
            )
        sample = (time * op.stride + SIXTEENTHS // 2) // SIXTEENTHS - op.delay
        return Segments(
            sample, sample, sample, values, {KIND: kind, TIME: time, KNOWN_AT: now * op.stride - 1}
        )
