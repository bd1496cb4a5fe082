"""The labels of samples: their runs, and the true label of a span of them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hartool.arrays import Array, Ints
from hartool.recording import UNLABELLED, Recording


@dataclass(frozen=True, eq=False)
class TrueLabels:
    """Each array is (segments,), of class indices or UNLABELLED."""

    pure: Ints
    """The label that a segment has throughout. Accuracy counts these."""
    majority: Ints
    """The label on more than half of its samples."""


def span_truth(labels: Ints, first: Ints, last: Ints) -> TrueLabels:
    """Of the spans of samples from `first` to `last`, inclusive."""
    pure, majority = np.full((2, len(first)), UNLABELLED)
    for label in np.unique(labels[labels != UNLABELLED]):
        before = np.concatenate([[0], np.cumsum(labels == label)])
        count, length = before[last + 1] - before[first], last + 1 - first
        pure[count == length] = label
        majority[2 * count > length] = label
    return TrueLabels(pure, majority)


def annotated(recording: Recording) -> Ints:
    """Its labelled samples."""
    return np.flatnonzero(recording.labels != UNLABELLED)


def runs(values: Array) -> list[tuple[int, int]]:
    """The start and the stop of each run of equal values."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return list(pairwise(edges)) if len(values) else []


def labelled_runs(labels: Ints) -> list[tuple[int, int]]:
    return [(start, stop) for start, stop in runs(labels) if labels[start] != UNLABELLED]
