"""Merging a run of results with one label into one bout."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Bouts:
    """Each array is (bouts,). They are in order of time, and do not overlap."""

    first: Ints
    last: Ints
    label: Ints
    start: Ints
    """The index of its first result."""
    count: Ints
    """Of its results."""

    @classmethod
    def single(cls, first: Ints, last: Ints, label: Ints) -> "Bouts":
        """Each result as a bout of its own. These may overlap."""
        return cls(first, last, label, np.arange(len(label)), np.ones(len(label), np.int64))

    def only(self, kept: Mask) -> tuple["Bouts", Mask]:
        """The bouts that are `kept`, and which of the results are theirs."""
        count = self.count[kept]
        chosen = Bouts(self.first[kept], self.last[kept], self.label[kept], np.cumsum(count) - count, count)
        return chosen, np.repeat(kept, self.count)

    def sum(self, values: Array) -> Array:
        """From a value for each result to one for each bout."""
        return np.add.reduceat(values, self.start) if len(values) else values

    def mean(self, values: Array) -> Floats:
        return np.asarray(self.sum(values) / self.count, float)


def pauses(first: Ints, last: Ints) -> Ints:
    """The indices of the results that follow a pause: twice a result's length or the usual step, if that is more."""
    steps = np.diff(first)
    usual = np.median(steps) if len(steps) > 2 else 0
    return np.flatnonzero(steps > 2 * np.maximum((last - first + 1)[:-1], usual)) + 1


def bouts_of(first: Ints, last: Ints, label: Ints) -> Bouts:
    """Of one recording's results, which span the samples `first` to `last`. Bouts share an overlap equally."""
    start = np.union1d(np.flatnonzero(np.diff(label, prepend=-1)), pauses(first, last))
    count = np.diff(start, append=len(label))
    begins, ends = first[start], last[start + count - 1]
    borders = (ends[:-1] + 1 + begins[1:]) // 2
    begins[1:], ends[:-1] = np.maximum(begins[1:], borders), np.minimum(ends[:-1], borders - 1)
    return Bouts(begins, ends, label[start], start, count)
