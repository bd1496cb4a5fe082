"""A QRS detector in the line of Pan and Tompkins (1985). It proposes candidates, and a classifier rejects the false.

The envelope is a moving sum of the magnitude of a second difference. A peak of it that nothing tops for `hold` samples
is judged at the end of that block. A candidate is given out when the next is found, so at most one a block. While there
is none, ticks are given out in their place, so that the status can change. `hartool_qrs.h` matches this bit for bit.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import Arithmetic

BLOCK = 8
SIXTEENTHS = 16
"""Positions and intervals count this many for a sample."""
SMALL, LARGE, TICK, FLAT = range(4)
"""What is given out: a candidate far smaller than the wearer's beats, another, or a tick with or without signal."""
_SETTLED = 32


@dataclass(frozen=True)
class QrsTiming:
    """Each is a number of samples."""

    lag: int
    span: int
    """Of the second difference, and of its moving sum."""
    hold: int
    radius: int
    """Of the stretch whose slopes place a candidate."""
    t_wave: int
    """This soon after a candidate, a lower or much blunter peak is its T wave."""
    wait: int
    """How long a candidate waits for the next."""
    fade: int
    """In a pause, the levels fall and a tick is given this often."""
    longest: int
    """A longer interval is not known."""
    patience: int
    """This long after a candidate, far smaller ones start to count."""
    off: int
    """A lead is off when it has been flat this long."""

    @classmethod
    def at(cls, rate_hz: float) -> "QrsTiming":
        seconds = (0.026, 0.07, 0.2, 0.08, 0.36, 1.65, 0.5, 4.0, 10.0, 1.0)
        return cls(*(round(each * rate_hz) for each in seconds))

    @property
    def reach(self) -> int:
        """A candidate lies no further than this before its peak of the envelope."""
        return self.lag + self.span // 2 + self.radius


class Found(NamedTuple):
    """Times count samples. A peak of -1 is not known."""

    now: int
    """How many samples had come when it was given out."""
    kind: int
    peak: int = -1
    following: int = -1
    linked: bool = False
    """Whether the interval from the candidate before is known."""
    height: Any = 1
    noise: Any = 0
    noise_after: Any = 0


class _Peak(NamedTuple):
    at: int
    height: Any
    noise: Any


def envelope_of(signal: Array, lag: int, span: int) -> Array:
    """For each sample from number 2 `lag` + `span` - 1 on, over the `span` second differences that end at it."""
    bends = np.abs(2 * signal[lag:-lag] - signal[2 * lag :] - signal[: -2 * lag])
    return np.convolve(bends, np.ones(span, bends.dtype), "valid")


def placed(signal: Array, peaks: Ints, timing: QrsTiming) -> Ints:
    """In sixteenths: the centroid of the squared slope near each peak, which does not hop between a QRS's edges."""
    first, steps = peaks - timing.reach, np.arange(2 * timing.radius + 1)
    at = first[:, None] + steps
    squares = (signal[at + 1] - signal[at - 1]) ** 2
    total = 64 * squares.sum(axis=1) + (1 if squares.dtype.kind == "i" else 1e-30)
    return np.asarray(SIXTEENTHS * first + 64 * SIXTEENTHS * (squares @ steps) // total, np.int64)


class QrsDetector:
    """The device looks at every block. This goes from event to event, with the same outcome."""

    def __init__(self, timing: QrsTiming, typical: float, settling: int, arithmetic: Arithmetic) -> None:
        """`typical` is the height of a beat in the training data. The first `settling` samples hold none."""
        self._timing, self._typical, self._shift = timing, typical, arithmetic.shift
        self._held: Any = math.inf
        self._ripe_at = settling + timing.reach
        self._level: Any = self._shift(typical, 1)
        self._usual: Any = 0
        self._noise: Any = 0
        self._interval = 8 * timing.wait
        self._last = self._earlier = _Peak(-2 * timing.longest, 0, 0)
        self._spare: _Peak | None = None
        self._accepted, self._pending, self._large = 0, False, False
        self._due, self._done, self._lively = timing.wait, 0, 0
        self._found: list[Found] = []
        self._signal: Array = np.empty(0)
        self._origin = 0

    def push(self, signal: Array, origin: int, fresh: int) -> list[Found]:
        """`signal` starts at sample `origin`, and its last `fresh` samples are whole new blocks."""
        timing, start = self._timing, origin + len(signal) - fresh
        self._signal, self._origin, self._found = signal, origin, []
        heights = envelope_of(signal[-(fresh + 2 * timing.lag + timing.span + 1) :], timing.lag, timing.span)
        ends = np.arange(start + BLOCK, start + fresh + 1, BLOCK)
        lively = np.where(heights[BLOCK + 1 :: BLOCK] > self._shift(self._typical, 10), ends, self._lively)
        lively = np.maximum.accumulate(lively)
        for peak, height in [*self._ripe(heights, start), (None, 0)]:
            now = start + fresh + BLOCK if peak is None else (peak + timing.hold) // BLOCK * BLOCK + BLOCK
            while (due := max(-(-self._due // BLOCK) * BLOCK, self._done + BLOCK)) < now:
                self._done = due
                self._overdue(due, due - int(lively[(due - start) // BLOCK - 1]) >= timing.off)
            self._done = min(now, start + fresh)
            if peak is not None and self._judge(peak, height):
                self._accept(now, peak, height)
        self._lively = int(lively[-1])
        return self._found

    def _ripe(self, heights: Array, start: int) -> list[tuple[int, Any]]:
        """The peaks that have stood for `hold` samples. `heights` begin two samples before `start`."""
        middle, hold, ripe = heights[1:-1], self._timing.hold, []
        tops = np.flatnonzero((middle > heights[:-2]) & (middle >= heights[2:]))
        held, ripe_at = self._held, self._ripe_at
        for at, height in zip(
            [*(tops + start - 1).tolist(), start + len(middle) - 1], [*middle[tops].tolist(), 0], strict=True
        ):
            if held and ripe_at <= at:
                ripe += [(ripe_at - hold, held)] * (held < math.inf)
                held = 0
            if height > held:
                held, ripe_at = height, at + hold
        self._held, self._ripe_at = held, ripe_at
        return ripe

    def _edge(self, peak: int) -> Any:
        """The envelope of the finest second difference, which a T wave has little of however tall it is."""
        newest = peak + 1 - self._timing.lag - self._origin
        near = self._signal[newest - self._timing.span - 1 : newest + 1].tolist()
        return sum(abs(2 * b - a - c) for a, b, c in zip(near, near[1:], near[2:], strict=False))

    def _judge(self, peak: int, height: Any) -> bool:
        """Whether it is a candidate. If not, it may become the spare one."""
        shift, last, level, noise = self._shift, self._last, self._level, self._noise
        elapsed = peak - last.at
        if elapsed < self._timing.t_wave and (
            2 * height < last.height or 4 * self._edge(peak) < self._edge(last.at)
        ):
            height = min(height, shift(last.height, 2))  # or a tall one would hide the beats as noise
        elif height > shift(self._typical, 7) and 10 * height > self._usual:
            if 32 * height > 9 * level + 24 * noise:
                return True
            best = height > (self._spare.height if self._spare else 0)
            if (
                self._pending
                and 32 * elapsed >= self._interval
                and best
                and 8 * height > level
                and height > 2 * noise
            ):
                self._spare = _Peak(peak, height, 0)
        self._noise += shift(min(height, level) - noise, 2)
        return False

    def _overdue(self, now: int, flat: bool) -> None:
        """No candidate came in time: take the spare one, or wait, or give out the pending one or a tick."""
        timing, elapsed = self._timing, now - self._last.at
        if self._spare:
            self._accept(now, self._spare.at, self._spare.height)
        elif elapsed < timing.wait:
            self._due = self._last.at + timing.wait
        else:
            if self._pending:
                self._give(now, -1)
            else:
                self._found.append(Found(now, FLAT if flat else TICK))
                self._level -= self._shift(self._level, 3 if self._accepted else 1)
            if elapsed > timing.patience:
                self._usual, self._accepted = (
                    self._usual - self._shift(self._usual, 3),
                    min(self._accepted, 1),
                )
            self._due = now + timing.fade

    def _accept(self, now: int, peak: int, height: Any) -> None:
        timing, shift, last = self._timing, self._shift, self._last
        # A weak pending candidate that splits an ordinary interval in two is withdrawn.
        splits = 64 * (peak - self._earlier.at) < 5 * self._interval
        if not (self._pending and splits and 8 * last.height < 5 * min(height, self._earlier.height)):
            if self._pending:
                self._give(now, peak)
            if (interval := last.at - self._earlier.at) < timing.longest:
                self._interval += SIXTEENTHS * min(interval, timing.wait) - self._interval >> 3
            self._earlier = last
        # The first candidates set the usual height. Later ones lift it at once only if it was that of faint noise.
        self._usual = max(self._usual, shift(min(height, self._typical), 0 if self._accepted < 4 else 2))
        self._large = 3 * height > self._usual
        self._usual += shift(
            min(height, 2 * self._usual) - self._usual,
            3 if self._accepted < _SETTLED else 4 if height > self._usual else 6,
        )
        self._accepted = min(self._accepted + 1, _SETTLED)
        # One artefact raises the level by an eighth at most, yet one beat restores it after a long pause.
        level = self._level + shift(min(height, 2 * self._level) - self._level, 3)
        self._level = max(level, shift(min(height, self._usual), 1))
        self._last, self._pending, self._spare = _Peak(peak, height, self._noise), True, None
        self._noise += -shift(self._noise, 3) if self._large else shift(height - self._noise, 2)
        self._due = peak + min(timing.hold + (7 * self._interval >> 6), timing.wait)

    def _give(self, now: int, following: int) -> None:
        last, self._pending = self._last, False
        linked = last.at - self._earlier.at < self._timing.longest
        kind = LARGE if self._large else SMALL
        self._found.append(Found(now, kind, last.at, following, linked, last.height, last.noise, self._noise))
