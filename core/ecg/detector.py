"""A QRS detector in the line of Pan and Tompkins (1985) and Hamilton (2002).

The envelope is a moving sum of the magnitude of a second difference, so it does not depend on the lead's
polarity or baseline. A peak of the envelope that nothing tops for `hold` samples is judged against running
levels of beats and of noise. A beat stays pending until the next one is found, because its features need the
interval after it. We depart from the papers in using that wait: a weak pending beat that splits an ordinary
interval in two is withdrawn. The constants were chosen on the DS1 records of MIT-BIH.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hartool.arrays import Array
from hartool.ecg.arithmetic import Arithmetic

INTERVAL_BITS = 4
"""Bits below a sample in a running mean of intervals."""
FLOOR_BITS = 4
"""No peak under a sixteenth of the typical height is a beat."""


@dataclass(frozen=True)
class Timing:
    """Each is a number of samples."""

    lag: int
    """Of the second difference. Its gain is highest at 19 Hz."""
    span: int
    """Of the moving sum."""
    hold: int
    """Also the least interval between two beats."""
    t_wave: int
    """This soon after a beat, a peak of under half its height is its T wave."""
    wait: int
    """How long a beat stays pending if no other follows."""
    fade: int
    """In a pause, the level of beats falls by an eighth this often."""
    longest: int
    """Intervals saturate here, and such an interval means that the one before is not known."""

    @classmethod
    def at(cls, rate_hz: float) -> "Timing":
        return cls(*(round(seconds * rate_hz) for seconds in (0.026, 0.07, 0.228, 0.34, 1.75, 0.5, 4.0)))

    @property
    def reach(self) -> int:
        """A beat lies less than this far before its peak of the envelope."""
        return self.span + self.lag


class Beat(NamedTuple):
    """Indices and intervals count samples of the detector's signal."""

    at: int
    before: int
    after: int
    now: int
    """The newest sample when the beat was given out."""


def sharpness(signal: Array, timing: Timing) -> Array:
    """The magnitude of the second difference about each sample, but for `lag` samples at either end."""
    lag = timing.lag
    return np.asarray(np.abs(2 * signal[lag:-lag] - signal[2 * lag :] - signal[: -2 * lag]))


def envelope(sharp: Array, timing: Timing) -> Array:
    return np.convolve(sharp, np.ones(timing.span, sharp.dtype), "valid")


class Detector:
    """The device does at most one thing a sample. This goes from event to event, with the same outcome."""

    def __init__(self, timing: Timing, typical: float, settling: int, arithmetic: Arithmetic) -> None:
        """`typical` is the height of a usual beat. No beat is found in the first `settling` samples."""
        self._timing, self._typical, self._shift = timing, typical, arithmetic.shift
        self._floor = self._shift(typical, FLOOR_BITS)
        self._level: Any = self._shift(typical, 1)
        self._noise: Any = 0
        self._interval = timing.wait << INTERVAL_BITS - 1
        self._held, self._held_at = math.inf, settling + timing.reach - timing.hold
        self._spare: Any = 0
        self._spare_at = 0
        self._pending = False
        self._height: Any = 0
        self._earlier_height: Any = 0
        self._peak = self._earlier_peak = self._beat = self._earlier_beat = -2 * timing.longest
        self._due, self._now = timing.wait, -1
        self._sharp, self._origin = np.empty(0), 0
        self._found: list[Beat] = []

    def push(self, signal: Array, origin: int, fresh: int) -> list[Beat]:
        """`signal` starts at index `origin`. Its last `fresh` samples are new, after `wait` + 2 `reach` old."""
        timing = self._timing
        self._sharp, self._origin, self._found = sharpness(signal, timing), origin + timing.lag, []
        heights = envelope(self._sharp[-(fresh + timing.span + 1) :], timing)
        middle = heights[1:-1]
        tops = np.flatnonzero((middle > heights[:-2]) & (middle >= heights[2:]))
        newest = origin + len(signal) - 1
        event = self._next_event()
        for at, height in zip((tops + newest - fresh).tolist(), middle[tops].tolist(), strict=True):
            if event <= at:
                event = self._run_until(at)
            if height > self._held:
                self._held, self._held_at = height, at
                event = min(event, at + timing.hold)
        self._run_until(newest)
        return self._found

    def _next_event(self) -> int:
        due = max(self._due, self._now + 1)
        return min(due, self._held_at + self._timing.hold) if self._held else due

    def _run_until(self, limit: int) -> int:
        while (event := self._next_event()) <= limit:
            self._now = event
            if self._held and event == self._held_at + self._timing.hold:
                height, self._held = self._held, 0
                if height < math.inf:
                    self._judge(height, self._held_at)
            else:
                self._overdue()
        return event

    def _judge(self, height: Any, at: int) -> None:
        shift, level = self._shift, self._level
        t_wave = at - self._peak < self._timing.t_wave and 2 * height < self._height
        if height > self._floor and not t_wave:
            if 4 * height > level + 3 * self._noise:
                self._accept(height, at)
                return
            late = (at - self._peak) << INTERVAL_BITS + 1 >= self._interval
            if self._pending and late and height > self._spare and 8 * height > level:
                self._spare, self._spare_at = height, at
        self._noise += shift(min(height, level) - self._noise, 2)

    def _overdue(self) -> None:
        """No beat came in time: take the best peak that was passed over, or wait, or give the pending one out."""
        timing = self._timing
        if self._spare:
            self._accept(self._spare, self._spare_at)
        elif self._now - self._peak < timing.wait:
            self._due = self._peak + timing.wait
        else:
            if self._pending:
                self._give(timing.wait)
            self._level -= self._shift(self._level, 3)
            self._due = self._now + timing.fade

    def _accept(self, height: Any, at: int) -> None:
        timing, shift = self._timing, self._shift
        first = at - timing.reach + 1
        beat = first + int(self._sharp[first - self._origin :][: timing.span].argmax())
        splits = (at - self._earlier_peak) << INTERVAL_BITS + 2 < 5 * self._interval
        weak = 8 * self._height < 5 * min(height, self._earlier_height)
        if not (self._pending and splits and weak):
            if self._pending:
                self._give(min(beat - self._beat, timing.wait))
            if (interval := self._peak - self._earlier_peak) < timing.wait:
                self._interval += (interval << INTERVAL_BITS) - self._interval >> 3
            self._earlier_peak, self._earlier_beat = self._peak, self._beat
            self._earlier_height = self._height
        # One artefact raises the level by an eighth at most, yet one beat restores it after a long pause.
        level = self._level + shift(min(height, 2 * self._level) - self._level, 3)
        self._level = max(level, shift(min(height, self._typical), 1))
        self._noise -= shift(self._noise, 3)
        self._peak, self._beat, self._height = at, beat, height
        self._pending, self._spare = True, 0
        self._due = at + min(timing.hold + (7 * self._interval >> INTERVAL_BITS + 2), timing.wait)

    def _give(self, after: int) -> None:
        before = min(self._beat - self._earlier_beat, self._timing.longest)
        self._found.append(Beat(self._beat, before, after, self._now))
        self._pending = False
