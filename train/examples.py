"""Running a front end over recordings, to get what a classifier learns from or is tested on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array, Floats, Ints, Mask
from hartool.graph import Graph, Op, Segments
from hartool.graph.encoding import Encoding
from hartool.graph.stream import run, step_batches
from hartool.progress import track
from hartool.recording import UNLABELLED, Dataset, Recording

Scorer = Callable[[Floats], Floats]
"""From the values of examples to their class scores."""
Labeller = Callable[[Recording, Segments, float | None], Ints]
"""The truth of each segment of a recording, given its rate."""

_ARRAYS = ("values", "labels", "recordings", "first", "last", "augmented")


@dataclass(frozen=True, eq=False)
class Examples:
    graph: Graph
    """The front end that gave `values`."""
    dataset: Dataset
    values: Floats
    """(examples, features), or (examples, signals, length) from a front end that does not describe."""
    labels: Ints
    """(examples,), an index into the data set's classes, or UNLABELLED."""
    recordings: Ints
    """(examples,), an index into the data set's recordings."""
    first: Ints
    last: Ints
    """(examples,), the samples of that recording that it spans."""
    augmented: Mask
    """(examples,), whether it is from an altered copy of its recording. Such an example is never scored."""
    lenders: Ints | None = None
    """(examples,). One that is put together from anywhere in its recording has the index of a second that gave parts,
    which may be the same. Any other has -1."""

    def where(self, chosen: Array) -> "Examples":
        lenders = None if self.lenders is None else self.lenders[chosen]
        return replace(self, lenders=lenders, **{name: getattr(self, name)[chosen] for name in _ARRAYS})

    def made_from(self, recordings: Ints) -> Mask:
        """Which were put together with parts of those, and so must not be learned from where those are tested."""
        if self.lenders is None:
            return np.zeros(len(self.labels), bool)
        return (self.lenders >= 0) & (
            np.isin(self.lenders, recordings) | np.isin(self.recordings, recordings)
        )

    def joined(self, others: Sequence["Examples"]) -> "Examples":
        parts = {name: [getattr(part, name) for part in (self, *others)] for name in _ARRAYS}
        return replace(self, **{name: np.concatenate(arrays) for name, arrays in parts.items()})  # type: ignore[arg-type]

    @property
    def labelled(self) -> "Examples":
        return self.where(self.labels != UNLABELLED) if (self.labels == UNLABELLED).any() else self


def scorer_of(classifier: Sequence[Op]) -> Scorer:
    return lambda values: step_batches(classifier, None, values)[1]


def examples_of(
    graph: Graph,
    encoding: Encoding,
    dataset: Dataset,
    labels_of: Labeller,
    cuts: Sequence[Ints | None] | None = None,
    *,
    unlabelled: bool = False,
) -> Examples:
    """The labelled segments at `cuts`, or where a device finds them; on request also its unlabelled ones."""
    parts = []
    for index, recording in enumerate(track(dataset.recordings, "Computing features")):
        samples = encoding.centre(recording.samples)
        for at, labelled in [(cuts[index] if cuts else None, True), (None, False)][: 1 + unlabelled]:
            segments = run(graph, samples, at=at)
            labels = labels_of(recording, segments, dataset.rate_hz)
            kept = (labels != UNLABELLED) == labelled
            places = np.full(kept.sum(), index), segments.first[kept], segments.last[kept]
            parts.append((segments.values[kept], labels[kept], *places))
    values, labels, recordings, first, last = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Examples(graph, dataset, values, labels, recordings, first, last, np.zeros(len(labels), bool))
