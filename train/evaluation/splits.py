"""Holding data out for testing: whole subjects, else whole recordings, else blocks of time."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Mask
from hartool.errors import InputError
from hartool.messages import counted, listed
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.selection import keep_subjects, subjects_of
from hartool.train.evaluation.labels import runs

TEST_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Split:
    training: Dataset
    test: Dataset
    protocol: str


def split_dataset(dataset: Dataset, test_subjects: Sequence[str] = (), gap: int = 0) -> Split:
    """The split depends on the data alone, so that all models and seeds meet the same test."""
    subjects = subjects_of(dataset)
    if test_subjects:
        named = subjects_of(keep_subjects(dataset, test_subjects))
        if all(recording.subject in named for recording in dataset.recordings):
            raise InputError("--test-subjects leaves no subject to train on.", "Name fewer subjects.")
        return _by_subjects(dataset, named)
    official = [subject for subject in subjects if subject in dataset.test_subjects]
    if 0 < len(official) < len(subjects):
        return _by_subjects(dataset, official)
    recordings = dataset.recordings
    if (held := _hold_out(dataset, [r.subject for r in recordings])) is not None:
        return _by_subjects(dataset, subjects_of(_only(dataset, held)))
    # The pieces of one file stay together, unless there are too few files.
    for groups in ([r.source for r in recordings], range(len(recordings))):
        if (held := _hold_out(dataset, groups)) is not None:
            count = len({group for group, chosen in zip(groups, held, strict=True) if chosen})
            protocol = f"unseen recordings ({count:,} of {len(set(groups)):,})"
            return Split(_only(dataset, ~held), _only(dataset, held), protocol)
    return _by_time(dataset, gap)


def _only(dataset: Dataset, chosen: Mask) -> Dataset:
    return replace(dataset, recordings=tuple(dataset.recordings[at] for at in np.flatnonzero(chosen)))


def _by_subjects(dataset: Dataset, subjects: Sequence[str]) -> Split:
    held = np.array([recording.subject in subjects for recording in dataset.recordings])
    kind = "official test" if set(subjects) == set(dataset.test_subjects) else "unseen"
    protocol = f"{kind} subject{'s' * (len(subjects) > 1)} {listed(subjects)}"
    return Split(_only(dataset, ~held), _only(dataset, held), protocol)


def _hold_out(dataset: Dataset, groups: Sequence[Hashable]) -> Mask | None:
    """The recordings of about a quarter of the groups, which leave every class some training data.

    It is None if they would test no more than half of the classes. The group None is never held out.
    """
    names = {name: at for at, name in enumerate(dict.fromkeys(groups))}
    member = np.array([names[name] for name in groups])
    has = np.zeros((len(names), len(dataset.classes)), bool)
    for group, recording in zip(member, dataset.recordings, strict=True):
        has[group, np.unique(recording.labels[recording.labels != UNLABELLED])] = True
    total, tested = has.sum(axis=0), np.zeros(has.shape[1], int)
    wanted = np.maximum(np.rint(TEST_SHARE * total), 1)
    held = np.zeros(len(names), bool)
    # A step of the golden ratio spreads the choice evenly, and is the same with every NumPy.
    order = [g for g in np.argsort((np.arange(len(names)) + 1) * 0.6180339887 % 1) if g != names.get(None)]
    for first_pass in (True, False):
        for group in order:
            own = has[group]
            useful = (tested < wanted)[own].all() if first_pass else (tested == 0)[own].any()
            if useful and own.any() and not held[group] and (tested + 1 < total)[own].all():
                held[group] = True
                tested += own
    return held[member] if 2 * (tested > 0).sum() > (total > 0).sum() else None


def _by_time(dataset: Dataset, gap: int) -> Split:
    """The last quarter of each class, of at least `gap` samples where the class can spare them."""
    labels = np.concatenate([recording.labels for recording in dataset.recordings])
    held = np.zeros(len(labels), bool)
    for label in range(len(dataset.classes)):
        own = np.flatnonzero(labels == label)
        count = max(round(TEST_SHARE * len(own)), gap if len(own) >= 3 * gap else 0)
        held[own[len(own) - count :]] = True
    # An unlabelled sample goes with the labelled one before it.
    held = held[np.maximum.accumulate(np.where(labels != UNLABELLED, np.arange(len(labels)), 0))]
    ends = np.cumsum([len(recording.labels) for recording in dataset.recordings])
    sides: tuple[list[Recording], list[Recording]] = [], []
    for recording, mask in zip(dataset.recordings, np.split(held, ends[:-1]), strict=True):
        for start, stop in runs(mask):
            before, after = (0, 0) if mask[start] else (gap * (start > 0), gap * (stop < len(mask)))
            if start + before < stop - after:
                sides[int(mask[start])].append(
                    piece_of(recording, start + before, stop - after, dataset.rate_hz)
                )
    protocol = "the last quarter of each class's rows"
    if dataset.rate_hz:
        protocol = (
            f"blocks of time (the last quarter of each class, after a gap of {gap / dataset.rate_hz:g} s)"
        )
    if not all(sides):
        raise InputError(
            f"The data has {counted(int((labels != UNLABELLED).sum()), 'labelled sample')}, "
            "too few both to train and to test on.",
            "Record more, choose a shorter --window, or give test data with --test.",
        )
    return Split(
        replace(dataset, recordings=tuple(sides[0])), replace(dataset, recordings=tuple(sides[1])), protocol
    )


def piece_of(recording: Recording, start: int, stop: int, rate_hz: float | None) -> Recording:
    return replace(
        recording,
        samples=recording.samples[start:stop],
        labels=recording.labels[start:stop],
        start_s=recording.start_s + start / (rate_hz or 1),
    )
