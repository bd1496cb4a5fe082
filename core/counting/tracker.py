"""From the ticks of one rhythm to its proven cycles. `firmware/runtime/hartool_cycles.h` matches it bit for bit."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from hartool.arrays import Array
from hartool.counting.rhythm import MAX_HELD, ONE, TICK, TUNING_STEP, Rhythm

_MEMORY = 16
"""The ticks over which the direction of motion is averaged."""
_MOST_FILLED = 8


@dataclass(frozen=True)
class Rounding:
    """Where float and integers differ."""

    divide: Callable[[Any, int], Any]
    """By a power of two. Integers round down."""
    half: int
    """Added to a product with a coefficient before it is divided by `ONE`."""
    scale: Callable[[Array, Array, int], Array]
    """Ticks, from the sums of their samples, a gain for each axis and the stride."""
    root: Callable[[Array], Array]


class CycleTracker:
    """A band-pass that follows the pace, a trigger on its swings, and the tally of a bout."""

    def __init__(self, rhythm: Rhythm, rounding: Rounding) -> None:
        self.rhythm, self._rounding = rhythm, rounding
        self._axes: list[list[Any]] = []
        """Of each: its mean, the band-pass's two states, its output, and `_MEMORY` times the direction of motion."""
        self._along: Any = 0
        self._size: Any = 0
        self._peak: Any = 0
        self._side = self._quiet = self._since = self._evidence = self._pending = 0
        self._midway = self._begun = self._proven = False
        self.ready = 0
        """Halves that are proven and not yet reported."""
        self._end_bout()

    @property
    def in_bout(self) -> bool:
        return self._proven

    def forget(self) -> None:
        """Drop the cycles so far, since another rhythm has counted that time."""
        self.ready = self._pending = 0

    def advance(self, ticks: Iterable[Sequence[Any]]) -> None:
        rhythm, divide, half = self.rhythm, self._rounding.divide, self._rounding.half
        drift, damping, floor = rhythm.drift, rhythm.damping, rhythm.floor**2
        for tick in ticks:
            axes = self._axes = self._axes or [[value, 0, 0, 0, 0] for value in tick]
            tuning, along, usual, size = self._tuning, 0, 0, 0
            for axis, value in zip(axes, tick, strict=False):
                mean, low, band, _, direction = axis
                value -= mean
                low += divide(tuning * band + half, ONE)
                if not -32768 <= low <= 32767:
                    low = 32767 if low > 0 else -32768
                high = divide((value - band) * damping + half, ONE) - low
                after = band + divide(tuning * high + half, ONE)
                if not -32768 <= after <= 32767:
                    after = 32767 if after > 0 else -32768
                # The mean of two outputs has a zero at half the rate, which makes the pass band symmetric.
                out = divide(band + after, 2)
                if not -8192 <= out <= 8191:
                    out = 8191 if out > 0 else -8192
                axis[:4] = mean + divide(value * drift + half, ONE), low, after, out
                direction = divide(direction, _MEMORY)
                along += direction * out
                usual += direction * direction
                size += out * out
            side = -1 if along < 0 else 1
            for axis in axes:
                axis[4] += side * axis[3] - divide(axis[4], _MEMORY)
            if size > self._peak:
                self._peak = size
            self._quiet += 1
            if self._quiet > rhythm.pause:
                self._end_bout()
            if side != self._side and size > floor and side * along > divide(usual, 4) * rhythm.threshold:
                self._swing(side, side * along, -side * self._along)
            self._along = along

    def _swing(self, side: int, beyond: Any, before: Any) -> None:
        """Every second swing ends a cycle, at the time when the signal passed 0: a tick ago at most."""
        if self._side and self._quiet * TICK * 8 < self._period:
            return
        self._since += self._quiet * TICK
        self._side, self._quiet, self._midway = side, 0, not self._midway
        if self._midway:
            return
        ago = int(beyond * 8 // (beyond + before)) * (TICK // 8) if before > 0 else TICK
        interval, peak = self._since - ago, self._peak
        self._since, self._peak = ago, 0
        if self._begun:
            self._cycle(interval, peak)
        else:
            self._begun, self._pending, self._size = True, 1, peak

    def _cycle(self, interval: int, peak: Any) -> None:
        """Each regular cycle adds 1 to the evidence, and another takes 2. Cycles wait until there is enough."""
        rhythm, period, divide = self.rhythm, self._period, self._rounding.divide
        regular = (
            16 * interval < rhythm.tolerance * period
            and 16 * period < rhythm.tolerance * interval
            and peak > divide(self._size, 1 << rhythm.fade)
        )
        self._size += divide(peak - self._size, 4)
        gap = self._proven and 5 * interval > 8 * period
        cycles = min((5 * interval + 2 * period) // (5 * period), _MOST_FILLED) if gap and rhythm.fills else 1
        self._pending += cycles
        if regular:
            self._evidence = min(self._evidence + 1, 2 * rhythm.proof)
            self._proven = self._proven or self._evidence >= rhythm.proof
        elif self._evidence > 2:
            self._evidence -= 2
        else:
            self._evidence, self._proven, self._pending = 0, False, 1
        if regular and self._proven:
            self.ready, self._pending = min(self.ready + self._pending * rhythm.halves, MAX_HELD), 0
        self._pending = min(self._pending, 255)
        if not (gap and self._proven):
            period += (interval - period) >> (3 if self._evidence else 1)
            self._follow(min(max(period, rhythm.shortest), rhythm.longest))

    def _end_bout(self) -> None:
        self._peak = 0
        self._side = self._quiet = self._since = self._evidence = self._pending = 0
        self._midway = self._begun = self._proven = False
        self._follow(self.rhythm.period)

    def _follow(self, period: int) -> None:
        tunings, self._period = self.rhythm.tunings, period
        self._tuning = tunings[(period - self.rhythm.shortest) // TUNING_STEP if len(tunings) > 1 else 0]
