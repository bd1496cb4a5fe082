"""The labels of samples: their runs, and the true label of a span of them."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.blocks import any_row, changes, counts_of, mapped, rows_where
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
    starts, stops, own = run_arrays(labels)
    for label in np.unique(own[own != UNLABELLED]):
        count, length = covered(starts[own == label], stops[own == label], first, last + 1), last + 1 - first
        pure[count == length] = label
        majority[2 * count > length] = label
    return TrueLabels(pure, majority)


def annotated(recording: Recording) -> Ints:
    """Its labelled samples."""
    return rows_where(lambda labels: labels != UNLABELLED, recording.labels)


def label_counts(recording: Recording, classes: int) -> Ints:
    """The samples of each class."""
    return counts_of(recording.labels, classes + 1, UNLABELLED)[1:]


def has_labels(recording: Recording) -> bool:
    return any_row(lambda labels: labels != UNLABELLED, recording.labels)


def or_else(labels: Ints, label: int) -> Ints:
    """With `label` where there is none."""
    return mapped(lambda block: np.where(block == UNLABELLED, label, block), labels)


def run_arrays(values: Array) -> tuple[Ints, Ints, Array]:
    """The start, the stop and the value of each run of equal values."""
    edges = np.concatenate([[0], changes(values), [len(values)]])[: len(values) + 1]
    return edges[:-1], edges[1:], values[edges[:-1]]


def runs(values: Array) -> list[tuple[int, int]]:
    starts, stops, _ = run_arrays(values)
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def labelled_runs(labels: Ints) -> list[tuple[int, int]]:
    starts, stops, own = run_arrays(labels)
    return list(zip(starts[own != UNLABELLED].tolist(), stops[own != UNLABELLED].tolist(), strict=True))


def lone_labels(labels: Ints) -> Ints:
    """The labelled samples that have no labelled neighbour, and so mark an instant."""
    starts, stops, held = run_arrays(mapped(lambda block: block != UNLABELLED, labels))
    return np.asarray(starts[held & (stops - starts == 1)])


def covered(starts: Ints, stops: Ints, first: Ints, end: Ints) -> Ints:
    """How much of each span from `first` to before `end` lies in the others, whose starts and stops both rise."""
    if not len(starts):
        return np.zeros(len(first), np.int64)
    starts = np.maximum(starts, np.append(starts[0], stops[:-1]))  # what two share counts once
    total = np.cumsum(stops - starts)

    def before(samples: Ints) -> Ints:
        at = np.minimum(np.searchsorted(stops, samples), len(stops) - 1)
        return np.asarray(total[at] - np.clip(stops[at] - samples, 0, stops[at] - starts[at]))

    return before(end) - before(first)
