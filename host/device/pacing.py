"""Sending samples no sooner than a sensor would, and telling which deadlines were missed."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Deadlines:
    """A sample's deadline is the arrival of the next."""

    samples: int
    missed: int | None
    """Samples that found the model still busy, by the device's own cycle counter. None if it has none."""
    longest_s: float | None
    """From a sample's arrival to the end of the model's work on it, by that counter."""
    late: int
    """Samples whose answer reached this computer after their deadline. That includes the line, both ways."""
    longest_round_trip_s: float


class Pacer:
    def __init__(self, rate_hz: float, clock_hz: int) -> None:
        """`clock_hz` is 0 for a device that measures no cycles."""
        self.period_cycles = min(round(clock_hz / rate_hz), 2**32 - 1)
        self._rate_hz, self._clock_hz = rate_hz, clock_hz
        self._start = self._longest_s = 0.0
        self._samples = self._late = 0

    def restart(self) -> None:
        self._start = time.monotonic()

    def await_sample(self, index: int) -> int:
        """Sleep until that sample is due, and return how many are due by then."""
        time.sleep(max(index / self._rate_hz - self._elapsed_s(), 0))
        return max(int(self._elapsed_s() * self._rate_hz), index) + 1

    def answered(self, first: int, count: int) -> None:
        if count:
            elapsed_s = self._elapsed_s()
            self._samples += count
            self._late += min(max(int(elapsed_s * self._rate_hz) - first, 0), count)
            self._longest_s = max(self._longest_s, elapsed_s - first / self._rate_hz)

    def deadlines(self, missed: list[int], behind_cycles: list[int]) -> Deadlines:
        """With what the device reported of each stream."""
        timed = self._clock_hz and missed
        return Deadlines(
            self._samples,
            sum(missed) if timed else None,
            max(behind_cycles) / self._clock_hz if timed else None,
            self._late,
            self._longest_s,
        )

    def _elapsed_s(self) -> float:
        return time.monotonic() - self._start
