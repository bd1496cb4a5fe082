"""The true events of recordings, and which results hit them. In these labels the last class is the background."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Ints, Mask
from hartool.metrics.events import EVENT_TOLERANCE_S
from hartool.recording import UNLABELLED, Dataset
from hartool.train.data.labels import run_arrays
from hartool.train.data.selection import class_counts

NO_EVENT = -1


@dataclass(frozen=True, eq=False)
class Events:
    """In order of time. Each array is (events,)."""

    first: Ints
    last: Ints
    label: Ints

    @classmethod
    def of(cls, labels: Ints, background: int) -> "Events":
        starts, stops, own = run_arrays(labels)
        kept = (own != UNLABELLED) & (own != background)
        return cls(starts[kept], stops[kept] - 1, own[kept].astype(np.int64))

    @property
    def middle(self) -> Ints:
        return (self.first + self.last) // 2

    @property
    def length(self) -> Ints:
        return self.last + 1 - self.first

    def __len__(self) -> int:
        return len(self.label)


@dataclass(frozen=True, eq=False)
class Pairing:
    event: Ints
    """(results,), the index of the true event that each stands for, or NO_EVENT."""
    hit: Mask
    """(results,), whether it also has that event's class."""

    def found(self, events: Events) -> Mask:
        return np.isin(np.arange(len(events)), self.event[self.hit])


def events_in(dataset: Dataset) -> list[Events]:
    return [Events.of(recording.labels, len(dataset.classes) - 1) for recording in dataset.recordings]


def pair(events: Events, middles: Ints, labels: Ints, rate_hz: float) -> Pairing:
    """An event takes one result at most: the first of its class, else the first of another."""
    slack = EVENT_TOLERANCE_S * rate_hz
    lowest = np.searchsorted(events.last + slack, middles, "left")
    beyond = np.searchsorted(events.first - slack, middles, "right")
    paired, taken = np.full(len(middles), NO_EVENT), set()
    near = np.flatnonzero(lowest < beyond).tolist()
    for same_class in (True, False):
        for at in near:
            for event in range(lowest[at], beyond[at]) if paired[at] == NO_EVENT else ():
                if event not in taken and (events.label[event] == labels[at]) == same_class:
                    paired[at] = event
                    taken.add(event)
                    break
    return Pairing(paired, np.append(events.label, UNLABELLED)[paired] == labels)


def hours_in(dataset: Dataset) -> float:
    """Padding has no label, and does not count."""
    samples = sum(class_counts(dataset).values())
    return samples / dataset.timebase.rate / 3600
