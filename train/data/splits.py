"""The one splitter: a hold-out or folds of whole subjects, else of whole recordings, else of blocks of time.

A split depends on the data alone, so that all models and seeds meet the same test.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hartool.arrays import Ints, Mask
from hartool.blocks import joined
from hartool.errors import InputError
from hartool.messages import counted
from hartool.metrics.protocol import (
    BLOCKS,
    EACH_LEFT_OUT,
    FOLDS,
    HELD_OUT,
    OFFICIAL,
    RECORDINGS,
    STRETCHES,
    SUBJECTS,
    Protocol,
)
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.labels import label_counts, run_arrays, runs
from hartool.train.data.selection import class_counts, keep_subjects, piece_of, subjects_of

TEST_SHARE = 0.25
_NEVER = -1
"""The fold of what is always learned from."""


@dataclass(frozen=True, eq=False)
class Split:
    training: Dataset
    test: Dataset
    protocol: Protocol


@dataclass(frozen=True, eq=False)
class Folds:
    """Which fold holds out each piece of a data set. A hold-out is one fold.

    `split` gives a fold as recordings to stream. `tested` and `learned` pick among segments already cut.
    """

    dataset: Dataset
    protocol: Protocol
    pieces: Ints
    """(pieces, 4): recording, start, stop and fold, in order. They cover every sample."""
    gap: int = 0
    """The samples on each side of a held-out piece that its fold does not learn from."""

    def __len__(self) -> int:
        return int(self.pieces[:, 3].max()) + 1

    def split(self, fold: int) -> Split:
        sides: tuple[list[Recording], list[Recording]] = [], []
        recording_of, starts, stops, folds = self.pieces.T
        for first, after in runs(2 * recording_of + (folds == fold)):
            recording, held = self.dataset.recordings[recording_of[first]], bool(folds[first] == fold)
            start, stop, length = int(starts[first]), int(stops[after - 1]), len(recording.labels)
            if not held:
                start, stop = start + self.gap * (start > 0), stop - self.gap * (stop < length)
            if start < stop:
                sides[held].append(piece_of(recording, start, stop, self.dataset.rate_hz))
        training, test = (replace(self.dataset, recordings=tuple(side)) for side in sides)
        return Split(training, test, self.protocol)

    def decimated(self, decimation: int) -> "Folds":
        """For segments of the means of each so many samples."""
        pieces = self.pieces // np.array([1, decimation, decimation, 1], np.int64)
        return replace(self, pieces=pieces, gap=-(-self.gap // decimation))

    def tested(self, fold: int, recordings: Ints, first: Ints, last: Ints) -> Mask:
        """Which segments, each from `first` to `last` in one of `recordings`, have their middle in `fold`."""
        return np.asarray(self.pieces[self._piece_at(recordings, (first + last) // 2), 3] == fold)

    def learned(self, fold: int, recordings: Ints, first: Ints, last: Ints) -> Mask:
        """Which segments stay the gap away from all that `fold` holds out."""
        held_before = np.concatenate([[0], np.cumsum(self.pieces[:, 3] == fold)])
        lowest, highest = (self._piece_at(recordings, at) for at in (first - self.gap, last + self.gap))
        return np.asarray(held_before[highest + 1] == held_before[lowest])

    def _piece_at(self, recordings: Ints, samples: Ints) -> Ints:
        """A sample beyond an end of its recording counts as that end."""
        stride = int(self.pieces[:, 2].max()) + 1
        places = recordings.astype(np.int64) * stride + np.clip(samples, 0, stride - 1)
        return np.searchsorted(self.pieces[:, 0] * stride + self.pieces[:, 1], places, "right") - 1


def split_dataset(
    dataset: Dataset, test_subjects: Sequence[str] = (), gap: int = 0, *, by_time: bool = False
) -> Split:
    """Hold out the named subjects, else a public set's official ones, else about a quarter of the data."""
    subjects = subjects_of(dataset)
    if test_subjects:
        named = subjects_of(keep_subjects(dataset, test_subjects))
        if all(recording.subject in named for recording in dataset.recordings):
            raise InputError("--test-subjects leaves no subject to train on.", "Name fewer subjects.")
        return _subjects_held_out(dataset, named)
    official = [subject for subject in subjects if subject in dataset.test_subjects]
    if 0 < len(official) < len(subjects):
        return _subjects_held_out(dataset, official)
    owners = _groups(dataset, SUBJECTS)
    if chosen := _a_quarter_of(dataset, owners):
        held = {r.subject for r, owner in zip(dataset.recordings, owners, strict=True) if owner in chosen}
        return _subjects_held_out(dataset, [subject for subject in subjects if subject in held])
    # The pieces of one file stay together, unless there are too few files.
    for groups in (_groups(dataset, RECORDINGS), range(len(dataset.recordings))):
        if chosen := _a_quarter_of(dataset, groups):
            protocol = Protocol(HELD_OUT, RECORDINGS, tested=len(chosen), parts=len(set(groups)))
            return _whole(dataset, protocol, [0 if group in chosen else _NEVER for group in groups]).split(0)
    if by_time:
        quarters = fold_each_recording(dataset, round(1 / TEST_SHARE), gap)
        return replace(quarters.split(len(quarters) - 1), protocol=replace(quarters.protocol, kind=HELD_OUT))
    return _last_quarter(dataset, gap)


def fold_dataset(dataset: Dataset, count: int, gap: int = 0, *, by_time: bool = False) -> Folds:
    """Up to `count` folds, of the largest unit that lets most classes be both learned and tested."""
    for unit in (SUBJECTS, RECORDINGS):
        # Files whose classes take turns can put each class in a fold of its own, unless they are dealt by class.
        for by_class in (False, True):
            folds = _dealt(dataset, unit, count, _names(dataset, unit, by_class=by_class))
            fold_of = folds.pieces[:, 3].tolist()
            homes = _classes_of(dataset, fold_of).sum(axis=0)
            if len(folds) > 1 and 2 * (homes > 1).sum() > (homes > 0).sum():
                return folds
    if by_time:
        return fold_each_recording(dataset, count, gap)
    protocol = Protocol(FOLDS, BLOCKS, gap_s=_seconds(gap, dataset))
    pieces = _by_class(dataset, lambda samples: np.arange(count) * samples // count)
    return _counted(Folds(dataset, protocol, pieces, gap))


def each_left_out(dataset: Dataset) -> Folds:
    """A fold for each subject or, without subjects, for each file."""
    for unit in (SUBJECTS, RECORDINGS):
        if len(names := _names(dataset, unit)) > 1:
            folds = _dealt(dataset, unit, len(names), names)
            return replace(folds, protocol=replace(folds.protocol, kind=EACH_LEFT_OUT))
    raise InputError(
        "Leaving each out in turn needs two subjects or recordings, or more.",
        "Say where the subjects are with --subject-from, give more files, or choose --cv subjects.",
    )


def fold_each_recording(dataset: Dataset, count: int, gap: int = 0) -> Folds:
    """Every recording in `count` equal blocks of time, whatever its labels."""
    pieces = [
        (at, start, stop, fold)
        for at, recording in enumerate(dataset.recordings)
        for fold, (start, stop) in enumerate(
            pairwise(-(-np.arange(count + 1) * len(recording.labels) // count))
        )
        if stop > start
    ]
    protocol = Protocol(FOLDS, STRETCHES, gap_s=_seconds(gap, dataset))
    return _counted(Folds(dataset, protocol, np.array(pieces, np.int64), gap))


def halvings(dataset: Dataset) -> Iterator[Folds]:
    """Every other subject, and then every other file, for a caller that judges which will do."""
    for unit in (SUBJECTS, RECORDINGS):
        yield _dealt(dataset, unit, 2, list(dict.fromkeys(_groups(dataset, unit))))


def class_blocks(labels: Ints, count: int) -> Ints:
    """For each of `labels`, which of `count` equal blocks of its class it is in. Without a class, it is in none."""
    blocks = np.full(len(labels), _NEVER)
    for label in np.unique(labels[labels != UNLABELLED]):
        own = np.flatnonzero(labels == label)
        blocks[own] = (np.arange(1, len(own) + 1) * count - 1) // len(own)
    return blocks


def _groups(dataset: Dataset, unit: str) -> list[str | None]:
    """For each recording, the name of what it must stay with."""
    return [r.subject if unit == SUBJECTS else r.source for r in dataset.recordings]


def _names(dataset: Dataset, unit: str, *, by_class: bool = False) -> list[str | None]:
    """The groups that may be held out, in the order in which they are dealt to folds."""
    groups = _groups(dataset, unit)
    has = dict(zip(dict.fromkeys(groups), _classes_of(dataset, groups).tolist(), strict=True))
    names: list[str | None] = [
        name for name in (subjects_of(dataset) if unit == SUBJECTS else has) if name in has
    ]
    return sorted(names, key=has.__getitem__) if by_class else names


def _classes_of(dataset: Dataset, groups: Sequence[Hashable]) -> Mask:
    """(groups, classes), with the groups in order of appearance."""
    number = {name: at for at, name in enumerate(dict.fromkeys(groups))}
    has = np.zeros((len(number), len(dataset.classes)), bool)
    for name, recording in zip(groups, dataset.recordings, strict=True):
        has[number[name]] |= label_counts(recording, len(dataset.classes)) > 0
    return has


def _dealt(dataset: Dataset, unit: str, count: int, names: Sequence[str | None]) -> Folds:
    fold_of = {name: at % count for at, name in enumerate(names)}
    folds = [fold_of.get(group, _NEVER) for group in _groups(dataset, unit)]
    return _counted(_whole(dataset, Protocol(FOLDS, unit), folds))


def _counted(folds: Folds) -> Folds:
    return replace(folds, protocol=replace(folds.protocol, parts=len(folds)))


def _whole(dataset: Dataset, protocol: Protocol, folds: Sequence[int]) -> Folds:
    """`folds` has one for each recording."""
    pieces = [(at, 0, len(r.labels), folds[at]) for at, r in enumerate(dataset.recordings)]
    return Folds(dataset, protocol, np.array(pieces, np.int64))


def _by_class(dataset: Dataset, borders: Callable[[int], Ints]) -> Ints:
    """Pieces for `Folds`. Of a class with so many samples, `borders` says how many come before each fold.

    An unlabelled sample goes with the labelled one before it.
    """
    edges = np.cumsum([0, *(len(recording.labels) for recording in dataset.recordings)])
    starts, stops, labels = run_arrays(joined([recording.labels for recording in dataset.recordings]))
    places, folds = [np.array([0])], [np.array([_NEVER])]
    for label in np.unique(labels[labels != UNLABELLED]):
        own, before = starts[labels == label], np.cumsum([0, *(stops - starts)[labels == label]])
        firsts = borders(int(before[-1]))
        ranks = np.union1d(before[:-1], firsts[firsts < before[-1]])
        run, fold = (np.searchsorted(each, ranks, "right") - 1 for each in (before, firsts))
        places.append(own[run] + ranks - before[run])
        folds.append(np.where(fold < 0, _NEVER, fold))
    order = np.argsort(np.concatenate(places), kind="stable")
    place, fold = np.concatenate(places)[order], np.concatenate(folds)[order]
    cuts = np.union1d(place[np.diff(fold, prepend=fold[0]) != 0], edges)
    owners = np.searchsorted(edges, cuts[:-1], "right") - 1
    fold = fold[np.searchsorted(place, cuts[:-1], "right") - 1]
    return np.column_stack([owners, cuts[:-1] - edges[owners], cuts[1:] - edges[owners], fold]).astype(
        np.int64
    )


def _seconds(gap: int, dataset: Dataset) -> float | None:
    return gap / dataset.rate_hz if dataset.rate_hz else None


def _subjects_held_out(dataset: Dataset, subjects: Sequence[str]) -> Split:
    kind = OFFICIAL if set(subjects) == set(dataset.test_subjects) else HELD_OUT
    folds = [0 if recording.subject in subjects else _NEVER for recording in dataset.recordings]
    return _whole(dataset, Protocol(kind, SUBJECTS, tuple(subjects)), folds).split(0)


def _a_quarter_of(dataset: Dataset, groups: Sequence[Hashable]) -> set[Hashable]:
    """About a quarter of the groups, which leave every class some training data. None is never among them.

    It is empty if they would test no more than half of the classes.
    """
    names, has = list(dict.fromkeys(groups)), _classes_of(dataset, groups)
    total, tested = has.sum(axis=0), np.zeros(has.shape[1], int)
    wanted = np.maximum(np.rint(TEST_SHARE * total), 1)
    held: set[Hashable] = set()
    # A step of the golden ratio spreads the choice evenly, and is the same with every NumPy.
    order = [g for g in np.argsort((np.arange(len(names)) + 1) * 0.6180339887 % 1) if names[g] is not None]
    for first_pass in (True, False):
        for group in order:
            own = has[group]
            useful = (tested < wanted)[own].all() if first_pass else (tested == 0)[own].any()
            if useful and own.any() and names[group] not in held and (tested + 1 < total)[own].all():
                held.add(names[group])
                tested += own
    return held if 2 * (tested > 0).sum() > (total > 0).sum() else set()


def _last_quarter(dataset: Dataset, gap: int) -> Split:
    """The last quarter of each class, of at least `gap` samples where the class can spare them."""

    def border(samples: int) -> Ints:
        return np.array([samples - max(round(TEST_SHARE * samples), gap if samples >= 3 * gap else 0)])

    protocol = Protocol(HELD_OUT, BLOCKS, gap_s=_seconds(gap, dataset))
    split = Folds(dataset, protocol, _by_class(dataset, border), gap).split(0)
    if not (split.training.recordings and split.test.recordings):
        raise InputError(
            f"The data has {counted(sum(class_counts(dataset).values()), 'labelled sample')}, "
            "too few both to train and to test on.",
            "Record more, choose a shorter --window, or give test data with --test.",
        )
    return split
