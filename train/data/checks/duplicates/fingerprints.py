"""Taking a fingerprint of training data, and finding that data again by it."""

import numpy as np

from hartool.arrays import Ints
from hartool.fingerprint import Fingerprint
from hartool.recording import Dataset
from hartool.train.data.checks.duplicates.landmarks import (
    LENGTH,
    landmarks_of,
    liveliest_channels,
    noise_of,
    same_noise,
)
from hartool.train.data.checks.duplicates.rows import particular, table_hashes, varied, whole_hash
from hartool.train.data.selection import batches

MARKS = 2048
"""Of 16 bytes each."""
_SAMPLES_A_MARK = 32
_SHORT = 4 * LENGTH
"""A shorter recording may have no landmark, and is known by its hash."""
_BLOCK = 1 << 14


def fingerprint_of(dataset: Dataset, channels: tuple[int, ...] | None = None) -> Fingerprint:
    recordings = dataset.recordings
    if channels is None:
        channels = liveliest_channels(recordings) if not dataset.is_table else ()
    samples = sum(len(recording.labels) for recording in recordings)
    hashes, places = _hashes(dataset)
    if dataset.is_table:
        _, firsts, counts = np.unique(hashes, return_index=True, return_counts=True)
        places = np.sort(firsts[particular(recordings, firsts, counts)])
        hashes = hashes[places]
    found = [np.column_stack([places, hashes, np.zeros_like(hashes)])]
    offset = 0
    for batch in batches(dataset) if channels else ():
        length = sum(len(recording.labels) for recording in batch.recordings)
        for channel in channels:
            marks = landmarks_of(batch.recordings, channel)
            _, firsts, counts = np.unique(marks.shapes, return_index=True, return_counts=True)
            # A shape that recurs within the training data is that of a movement, and no sign of this recording.
            chosen = _spread(np.sort(firsts[counts == 1]), 4 * MARKS * length // samples or 1)
            noise = noise_of(marks.windows(chosen))
            own = np.column_stack([offset + marks.starts[chosen], marks.shapes[chosen], noise.signs])
            found.append(own[noise.telling])
        offset += length
    table = np.concatenate(found)
    step = max(-(-samples // MARKS), _SAMPLES_A_MARK if not dataset.is_table else 1)
    kept = table[np.unique(table[:, 0] // step, return_index=True)[1], 1:]
    return Fingerprint(channels, np.ascontiguousarray(kept, "<i8").view("<i4").astype(np.int32))


def known_sources(fingerprint: Fingerprint, dataset: Dataset) -> list[str]:
    """The files of `dataset` that hold some of the fingerprint's data. It has the same channels and rate."""
    return list(dict.fromkeys(source for batch in batches(dataset) for source in _known(fingerprint, batch)))


def _known(fingerprint: Fingerprint, dataset: Dataset) -> list[str]:
    keys, signs = np.ascontiguousarray(fingerprint.marks, "<i4").view("<i8").astype(np.int64).T
    order = np.argsort(keys)
    hashes, places = _hashes(dataset)
    known = [places[np.isin(hashes, keys)]]
    for channel in fingerprint.channels:
        marks = landmarks_of(dataset.recordings, channel)
        alike = np.flatnonzero(np.isin(marks.shapes, keys))
        for block in np.array_split(alike, len(alike) // _BLOCK + 1):
            theirs = signs[order[np.searchsorted(keys[order], marks.shapes[block])]]
            known.append(marks.starts[block[same_noise(noise_of(marks.windows(block)).signs, theirs)]])
    ends = np.cumsum([len(recording.labels) for recording in dataset.recordings])
    owners = np.unique(np.searchsorted(ends, np.concatenate(known), "right"))
    return list(dict.fromkeys(dataset.recordings[at].source for at in owners))


def _hashes(dataset: Dataset) -> tuple[Ints, Ints]:
    """Of every row of a table, or of every short recording; and where each is among all samples."""
    if dataset.is_table:
        hashes = table_hashes(dataset.recordings)
        return hashes, np.arange(len(hashes))
    starts = np.cumsum([0, *(len(recording.labels) for recording in dataset.recordings)])
    short = [at for at, r in enumerate(dataset.recordings) if len(r.labels) < _SHORT and varied(r.samples)]
    return np.array([whole_hash(dataset.recordings[at].samples) for at in short], np.int64), starts[short]


def _spread(items: Ints, most: int) -> Ints:
    return items[:: len(items) // most + 1]
