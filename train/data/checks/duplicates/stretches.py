"""Copies among recordings that are too long for memory. Fewer landmarks are kept, so a brief one may be missed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hartool.arrays import Ints
from hartool.blocks import count_rows, is_long, joined, mapped
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.checks.duplicates.landmarks import (
    LENGTH,
    landmarks_of,
    liveliest_channels,
    noise_of,
    same_noise,
)
from hartool.train.data.checks.duplicates.origins import Copies, shared_around
from hartool.train.data.selection import batches, piece_of

_MOST_IN_MEMORY = 1 << 22
"""Values. With no more, the data is searched sample by sample wherever it is."""
_SAMPLES_UNTHINNED = 1 << 22
_PRIME = 1_000_003


def too_long(recordings: Sequence[Recording]) -> bool:
    values = sum(np.prod(recording.samples.shape) for recording in recordings)
    return is_long(*(recording.samples for recording in recordings)) and bool(values > _MOST_IN_MEMORY)


def long_copies(dataset: Dataset) -> Copies:
    """In order, and none overlaps another."""
    recordings = dataset.recordings
    edges = np.cumsum([0, *(len(recording.labels) for recording in recordings)])
    places, shapes, signs = np.hstack(list(_landmarks(dataset, int(edges[-1]) // _SAMPLES_UNTHINNED + 1)))
    _, firsts, shape_of = np.unique(shapes, return_index=True, return_inverse=True)
    earlier = firsts[shape_of]
    alike = (earlier != np.arange(len(places))) & same_noise(signs[earlier], signs)
    found, done = [], 0
    for first, copy in zip(places[earlier[alike]].tolist(), places[alike].tolist(), strict=True):
        if copy < done:
            continue
        one, other = np.searchsorted(edges, [first, copy], "right") - 1
        at, other_at = first - edges[one], copy - edges[other]
        before, after = min(at, other_at, copy - done), min(edges[one + 1] - first, edges[other + 1] - copy)
        start, stop, _ = shared_around(
            recordings[one].samples[at - before : at + after],
            recordings[other].samples[other_at - before : other_at + after],
            before,
        )
        if stop - start >= LENGTH:
            found.append((copy - before + start, first - before + start, stop - start))
            done = copy - before + stop
    return Copies(recordings, *np.array(found, np.int64).reshape(-1, 3).T)


def _landmarks(dataset: Dataset, every: int) -> Iterator[Ints]:
    """(3, landmarks): places, shapes and the signs of their noise. They are chosen by shape, as a copy's are."""
    channel, offset = liveliest_channels(dataset.recordings)[0], 0
    for batch in batches(dataset):
        marks = landmarks_of(batch.recordings, channel)
        chosen = np.flatnonzero(marks.shapes % _PRIME % every == 0)
        noise = noise_of(marks.windows(chosen))
        yield np.array([offset + marks.starts[chosen], marks.shapes[chosen], noise.signs])[:, noise.telling]
        offset += len(marks.signal)


def disputed_in(copies: Copies) -> Copies:
    """With only those samples counted that have another label than their original."""
    labels = joined([recording.labels for recording in copies.recordings])

    def differ(one: Ints, other: Ints) -> Ints:
        return np.asarray((one != other) & (np.minimum(one, other) != UNLABELLED))

    stretches = zip(copies.place, copies.origin, copies.count, strict=True)
    flags = (mapped(differ, labels[a : a + count], labels[b : b + count]) for a, b, count in stretches)
    return replace(copies, count=np.array([count_rows(np.asarray, each) for each in flags], np.int64))


def pieces_outside(dataset: Dataset, places: Ints, counts: Ints) -> Iterator[tuple[int, Recording]]:
    """What is left of each recording without some stretches, and its index."""
    order, offset = np.argsort(places), 0
    starts, stops = places[order], np.maximum.accumulate((places + counts)[order])
    for at, recording in enumerate(dataset.recordings):
        length = len(recording.labels)
        left = np.clip(np.column_stack([[0, *stops], [*starts, offset + length]]) - offset, 0, length)
        for start, stop in left[left[:, 1] - left[:, 0] >= max(min(LENGTH, length), 1)].tolist():
            yield at, piece_of(recording, start, stop, dataset.rate_hz)
        offset += length
