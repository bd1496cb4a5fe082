"""Making training data fit for cross-validation when it has no subjects to leave out."""

from dataclasses import replace

import numpy as np

from hartool.recording import UNLABELLED, Dataset
from hartool.train.crossvalidation import folded_by
from hartool.train.evaluation.labels import runs
from hartool.train.evaluation.splits import piece_of


def foldable(dataset: Dataset, folds: int) -> tuple[Dataset, str]:
    """`dataset`, and what its folds will leave out. If its files will not do, it is cut into blocks of time."""
    if folded_by(dataset) == "subjects":
        return dataset, "unseen training subjects"
    place = {
        source: at % folds for at, source in enumerate(dict.fromkeys(r.source for r in dataset.recordings))
    }
    homes = {(label, place[r.source]) for r in dataset.recordings for label in np.unique(r.labels).tolist()}
    counts = np.bincount([label for label, _ in homes if label != UNLABELLED])
    if (counts != 1).all():
        return dataset, "unseen training recordings"
    labels = np.concatenate([recording.labels for recording in dataset.recordings])
    blocks = np.zeros(len(labels), int)
    for label in np.flatnonzero(counts):
        own = np.flatnonzero(labels == label)
        blocks[own] = np.arange(len(own)) * folds // len(own)
    # An unlabelled sample goes with the labelled one before it.
    blocks = blocks[np.maximum.accumulate(np.where(labels != UNLABELLED, np.arange(len(labels)), 0))]
    ends = np.cumsum([len(recording.labels) for recording in dataset.recordings])
    pieces = tuple(
        replace(piece_of(recording, start, stop, dataset.rate_hz), source=f"block {own[start] + 1}")
        for recording, own in zip(dataset.recordings, np.split(blocks, ends[:-1]), strict=True)
        for start, stop in runs(own)
    )
    return replace(dataset, recordings=pieces), "blocks of each class's training data"
