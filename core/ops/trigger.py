"""From the scores of overlapping windows to one result for each event. The last class is the background."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from hartool.arrays import Array, Ints, Mask
from hartool.graph import (
    SCORE_BOUND,
    Backend,
    FixedOp,
    Port,
    ResultStage,
    Segments,
    State,
    require,
    require_array,
)
from hartool.limits import MAX_HOP, MAX_WINDOW

LATE = 2
"""A peak is known this many windows later: one for the smoothing, and one to see it fall."""
MOST_REACH = 1000


@dataclass(frozen=True, eq=False)
class _Peaks(ResultStage):
    """Scores are smoothed 1-2-1. An event is a peak in the best class's lead over the background.

    It is reported at the middle of its window. Another is heard only further away than both of their reaches.
    """

    withholds = has_background = True
    lacks: ClassVar[Mapping[Backend, str]] = {"tflite": "hold back a result until an event is over"}
    window: int
    hop: int
    reach: Ints
    """(events,), in hops."""
    span: Ints
    """(events,), the samples around its middle in which one is taken to lie."""

    @property
    def lag(self) -> int:
        """The samples from an event's middle to the one that completes its result."""
        return LATE * self.hop + self.window // 2

    def decimated(self, decimation: int) -> ResultStage:
        return replace(
            self, window=self.window * decimation, hop=self.hop * decimation, span=self.span * decimation
        )

    def check(self, given: Port) -> None:
        require(given.width >= 4, "it follows a decision among two classes or more")
        require(1 <= self.window <= MAX_WINDOW and 1 <= self.hop <= MAX_HOP, "it has a window and a hop")
        for name, most in (("reach", MOST_REACH), ("span", self.window)):
            require_array(values := getattr(self, name), np.int32, (given.width - 3,), name)
            require(((values >= 1) & (values <= most)).all(), f"each {name} is 1 to {most}")

    def spans(self, middle: Ints, label: Ints) -> tuple[Ints, Ints]:
        """The first and the last sample of events."""
        first = middle - self.span[label] // 2 + 1
        return np.maximum(first, 0), first + self.span[label] - 1

    def find(self, state: State, results: Segments, threshold: float) -> tuple[State, Segments]:
        """The events. In place of a confidence, each has its lead over the threshold or the next class."""
        scores = results.values[:, 2:]
        if not len(scores):
            return state, results
        # The first window stands for those before it. `since` counts windows from the last event's reach on.
        before, since = state or (np.repeat(scores[:1], 2 * LATE, axis=0), MOST_REACH)
        scores = np.concatenate([before, scores])
        sums = scores[:-2] + 2 * scores[1:-1] + scores[2:]
        smooth = sums / 4 if sums.dtype.kind == "f" else sums >> 2
        label = smooth[:, :-1].argmax(axis=1)
        lead = smooth[:, :-1].max(axis=1) - smooth[:, -1]
        rose = (lead[1:-1] > lead[:-2]) | (label[1:-1] != label[:-2])
        at, since = self._apart(
            rose & (lead[1:-1] >= lead[2:]) & (lead[1:-1] > threshold), label[1:-1], since
        )
        smooth, label, lead = smooth[at + 1], label[at + 1], lead[at + 1] - threshold
        if len(self.reach) > 1:
            lead = np.minimum(lead, np.diff(np.sort(smooth[:, :-1], axis=1)[:, -2:], axis=1)[:, 0])
        middle = results.sample[at] - self.lag
        events = Segments(
            middle,
            *self.spans(middle, label),
            np.column_stack([label, lead, smooth]),
            results.where(at).outputs,
        )
        return (scores[-2 * LATE :].copy(), since), events

    def _apart(self, peaks: Mask, label: Ints, since: int) -> tuple[Ints, int]:
        at = np.flatnonzero(peaks)
        at = at[apart(at, self.reach[label[at]], -since - 1)]
        free_from = int(at[-1] + self.reach[label[at[-1]]]) if len(at) else -since - 1
        return at, min(len(peaks) - 1 - free_from, MOST_REACH)


def apart(places: Ints, reaches: Ints, free_from: int) -> Mask:
    """Which of the rising `places` lie further from the last one that was kept than both of their reaches."""
    kept = np.zeros(len(places), bool)
    for index, (at, reach) in enumerate(zip(places.tolist(), reaches.tolist(), strict=True)):
        if at - free_from > reach:
            kept[index], free_from = True, at + reach
    return kept


@dataclass(frozen=True, eq=False)
class Trigger(_Peaks):
    """An event leads the background by more than `threshold`. Its confidence is sigmoid(gain * lead)."""

    kind = "trigger"
    threshold: float
    gain: float

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        self.check(given)
        require(0 < self.gain < float("inf") and abs(self.threshold) < 1e100, "its gain is positive")
        return given

    def respond(self, state: State, results: Segments) -> tuple[State, Segments]:
        state, events = self.find(state, results, self.threshold)
        values: Array = events.values
        values[:, 1] = 1 / (1 + np.exp(-self.gain * values[:, 1]))
        return state, events


@dataclass(frozen=True, eq=False)
class FixedTrigger(FixedOp, _Peaks):
    """A lead, times `multiplier`, shifted right, is an exponent of 2 in Q15."""

    kind = "fixed_trigger"
    threshold: int
    multiplier: int
    shift: int

    def output(self, given: Port) -> Port:
        given.require_vector(SCORE_BOUND)
        self.check(given)
        # So a lead over the threshold fits 32 unsigned bits.
        require(abs(self.threshold) < 2**31, "the threshold fits 32 bits")
        require(0 <= self.multiplier < 2**31 and 0 <= self.shift < 63, "the gain fits 31 bits")
        return self.port(given.width, SCORE_BOUND)
