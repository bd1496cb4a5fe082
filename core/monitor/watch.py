"""From classified candidates to beats and a status. `hartool_monitor.h` matches this bit for bit."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import Arithmetic
from hartool.graph import require
from hartool.monitor.candidates import FLAT, LARGE, SIXTEENTHS, TICK, QrsTiming
from hartool.monitor.fibrillation import Disorder, FibrillationNetwork

STATUSES = ("normal", "bradycardia", "tachycardia", "af", "ventricular_run", "pause", "noisy", "lead_off")
"""From the least urgent to the most. Of those that hold, the last is the status."""
NORMAL, SLOW, FAST, AF, RUN, PAUSE, NOISY, LEAD_OFF = range(len(STATUSES))
CONDUCTED, VENTRICULAR, OTHER = range(3)
"""Where a class of beat comes from. Only intervals between conducted beats say anything of the atria."""
SURE = 1 << 15
_REJECT = round(0.9 * SURE)
"""A candidate is no beat above this chance of being none, less twice the doubt, but down to a half."""
_REJECT_AT_FIRST = 3 * SURE // 16
"""Until a rate is known, and for a small candidate in a pause."""
MOST_DOUBT = round(0.7 * SURE)
"""However long the noise, the gate then opens within about ten beats."""
RATE_INTERVALS, _LEAST_FOR_A_RATE = 8, 4
MOST_SECONDS = 30


@dataclass(frozen=True)
class Thresholds:
    pause_s: float = 3.0
    slow_bpm: float = 50.0
    fast_bpm: float = 100.0
    run: int = 3
    """Ventricular beats in a row."""
    noisy_above: float = 0.4
    """The signal is unreadable once this share of recent candidates is no beat, and until half as many are."""

    def check(self) -> None:
        require(2 <= self.pause_s <= 10, "a pause is 2 to 10 s")
        require(
            20 <= self.slow_bpm < self.fast_bpm <= 300, "slow is under fast, and both are 20 to 300 a minute"
        )
        require(2 <= self.run <= 100, "a run is 2 to 100 beats")
        require(0.05 <= self.noisy_above <= 1, "noise begins at a share from 0.05 to 1")


class Bounds(NamedTuple):
    """Thresholds as a device has them. Times count sixteenths."""

    pause: int
    slow: int
    fast: int
    run: int
    shut: int
    longest: int
    most: int
    second: int
    minute: int
    milliseconds: int
    """Q12, of a sixteenth."""

    @classmethod
    def of(cls, given: Thresholds, rate_hz: float) -> "Bounds":
        second, longest = SIXTEENTHS * rate_hz, SIXTEENTHS * QrsTiming.at(rate_hz).longest
        times = (
            round(second * seconds) for seconds in (given.pause_s, 60 / given.slow_bpm, 60 / given.fast_bpm)
        )
        units = (round(second * MOST_SECONDS), round(second), round(60 * second), round(4096_000 / second))
        return cls(*times, given.run, round(given.noisy_above * SURE), longest, *units)  # type: ignore[call-arg]


@dataclass(frozen=True, eq=False)
class Watched:
    """Each array is (segments,). Only those that are `reported` are beats."""

    reported: Array
    interval: Ints
    """From the beat before, or 0 if that is not known."""
    pulse: Ints
    """A running mean of those, or 0."""
    doubt: Array
    conditions: Ints


class Watch:
    def __init__(self, bounds: Bounds, network: FibrillationNetwork, arithmetic: Arithmetic) -> None:
        self._bounds, self._network, self._arithmetic = bounds, network, arithmetic
        self._disorder = Disorder(bounds.second, arithmetic)
        self._time = self._since_beat = self._quiet = self._pulse = self._run = self._seen = 0
        self._doubt: Any = 0
        self._intervals: list[int] = []
        self._shut = self._linked = self._disturbed = self._conducted = self._slow = self._fast = False
        self._beating = self._fibrillates = False
        self.conditions = 1 << NOISY

    def take(self, kinds: Ints, times: Ints, origins: Ints, chances: Array) -> Watched:
        """`chances` are Q15, that each is no beat."""
        rows = [
            self._one(*each)
            for each in zip(*(a.tolist() for a in (kinds, times, origins, chances)), strict=True)
        ]
        table = np.array([row[:-1] for row in rows], np.int64).reshape(-1, 5)
        reported, interval, pulse, atrial, conditions = table.T
        holds = [self._fibrillates]
        if (heard := np.flatnonzero(atrial)).size:
            scores = self._network.scores(self._disorder.after_each(interval[heard]), self._arithmetic)
            holds += self._network.holds(scores, self._seen, self._fibrillates)
            self._seen, self._fibrillates = self._seen + len(heard), holds[-1]
        conditions |= np.array(holds, np.int64)[np.cumsum(atrial)] << AF
        return Watched(reported > 0, interval, pulse, np.array([row[-1] for row in rows]), conditions)

    def _one(self, kind: int, time: int, origin: int, chance: Any) -> tuple[bool, int, int, bool, int, Any]:
        bounds, step = self._bounds, time - self._time
        self._time = time
        self._since_beat, self._quiet = (
            min(each + step, bounds.most) for each in (self._since_beat, self._quiet)
        )
        expected = len(self._intervals) >= _LEAST_FOR_A_RATE and (
            kind == LARGE or self._since_beat <= bounds.pause
        )
        is_beat = kind < TICK and chance <= (
            max(_REJECT - 2 * self._doubt, SURE // 2) if expected else _REJECT_AT_FIRST
        )
        if is_beat or kind >= LARGE:
            moved = self._arithmetic.shift((chance if kind < TICK else 0) - self._doubt, 3)
            self._doubt = min(self._doubt + moved, MOST_DOUBT)
        self._shut = self._doubt > (bounds.shut >> 1 if self._shut else bounds.shut)
        if kind == LARGE and not is_beat:
            self._quiet, self._disturbed = 0, True
        if self._shut or kind == FLAT:
            self._linked = self._slow = self._fast = False
            self._intervals, self._quiet, self._pulse, self._run = [], 0, 0, 0
            self._beating = self._beating and kind != FLAT
        paused = self._beating and self._quiet > bounds.pause
        interval, atrial, reported = 0, False, is_beat and not self._shut
        if reported:
            interval, atrial = self._beat(origin)
        lost = not reported and not paused and (not self._linked or self._since_beat > bounds.pause)
        conditions = self._slow << SLOW | self._fast << FAST | (self._run >= bounds.run) << RUN
        conditions |= paused << PAUSE | lost << NOISY | (kind == FLAT) << LEAD_OFF
        return reported, interval, self._pulse, atrial, conditions, self._doubt

    def _beat(self, origin: int) -> tuple[int, bool]:
        """Its interval if that is known, and whether that tells of the atria."""
        bounds, interval = self._bounds, self._since_beat
        # A long interval with something large in it may have lost a beat.
        if (
            not self._linked
            or interval == bounds.most
            or (self._disturbed and 2 * interval > 3 * self._pulse)
        ):
            interval = 0
        if self._since_beat >= bounds.longest:
            self._pulse = 0
        elif interval:
            self._pulse += interval - self._pulse >> 2 if self._pulse else interval
        if ordinary := 0 < interval <= bounds.pause:
            self._intervals = [interval, *self._intervals[: RATE_INTERVALS - 1]]
            if (count := len(self._intervals)) >= _LEAST_FOR_A_RATE:
                total = sum(self._intervals)
                self._slow = total + (total >> 4) * self._slow > count * bounds.slow
                self._fast = total - (total >> 4) * self._fast < count * bounds.fast
        atrial = ordinary and self._conducted and origin == CONDUCTED
        self._run = min(self._run * ordinary + 1, bounds.run) if origin == VENTRICULAR else 0
        self._conducted, self._linked = origin == CONDUCTED, True
        self._beating = self._beating or interval > 0
        self._since_beat, self._quiet, self._disturbed = 0, 0, False
        return interval, atrial
