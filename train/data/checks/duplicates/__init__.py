"""Repeated data. Each stretch is kept in one place, so it falls on one side of any split and counts once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Ints, Mask
from hartool.messages import counted, listed, log, shortened
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.checks.duplicates.landmarks import LENGTH
from hartool.train.data.checks.duplicates.origins import Copies, Origins
from hartool.train.data.checks.duplicates.stretches import disputed_in, long_copies, pieces_outside, too_long
from hartool.train.data.names import find
from hartool.train.data.selection import in_memory, piece_of, subjects_of

_SAME_WEARER = 0.25
"""Two subjects are one if this share of one's samples is also the other's."""
_NAMED = 3


@dataclass(frozen=True)
class Repeat:
    """So many `samples` of the file `source` stand in `original` too, which may be the same file."""

    source: str
    original: str
    samples: int
    other_labels: int
    """How many of them have another label there."""


@dataclass(frozen=True, eq=False)
class Duplicates:
    distinct: Dataset
    """The data with everything once."""
    repeats: tuple[Repeat, ...] = ()
    """The largest first."""
    aliases: tuple[tuple[str, str], ...] = ()
    """A subject, and the one whose samples it has and whose name it takes."""

    def warn(self) -> None:
        if not self.repeats:
            return
        noun = self.distinct.timebase.noun
        total = counted(sum(repeat.samples for repeat in self.repeats), noun)
        text = (
            f"The data repeats {total}, which training and its test take only once: {in_words(self.repeats)}."
        )
        if self.aliases:
            pairs = listed((f"{alias} as {name}" for alias, name in self.aliases), _NAMED)
            text += f" Subjects with the same {noun}s count as one: {pairs}."
        if disputed := [repeat for repeat in self.repeats if repeat.other_labels]:
            first, count = disputed[0], counted(sum(repeat.other_labels for repeat in disputed), noun)
            text += (
                f" The labels of {count} differ, as between {shortened(first.source, 120)} and "
                f"{shortened(first.original, 120)}, whose own are used."
            )
        log.warning("%s", text)


def in_words(repeats: Sequence[Repeat]) -> str:
    def pair(repeat: Repeat) -> str:
        original = "itself" if repeat.source == repeat.original else shortened(repeat.original, 120)
        return f"{shortened(repeat.source, 120)} repeats {original}"

    rest = [f"and {len(repeats) - _NAMED:,} more"] * (len(repeats) > _NAMED)
    return "; ".join([*map(pair, repeats[:_NAMED]), *rest])


def distinct_for_training(dataset: Dataset, test_subjects: Sequence[str]) -> tuple[Dataset, tuple[str, ...]]:
    """`dataset` with everything once, and what is left of `test_subjects`. They keep what others share with them."""
    subjects = subjects_of(dataset)
    named = {asked: subjects[at] for asked in test_subjects if (at := find(asked, subjects)) is not None}
    found = find_duplicates(dataset, list(named.values()) or dataset.test_subjects)
    found.warn()
    gone = set(subjects) - set(subjects_of(found.distinct))
    return found.distinct, tuple(asked for asked in test_subjects if named.get(asked) not in gone)


def find_duplicates(dataset: Dataset, favoured: Sequence[str] = ()) -> Duplicates:
    """A repeat stays with the `favoured` subjects, else in the longest recording, else under the shortest name."""

    def rank(at: int) -> tuple[bool, int, int]:
        recording = dataset.recordings[at]
        return recording.subject not in favoured, -len(recording.labels), len(recording.source)

    order = sorted(range(len(dataset.recordings)), key=rank)
    ranked = replace(dataset, recordings=tuple(dataset.recordings[at] for at in order))
    if too_long(ranked.recordings):
        return _of_long(dataset, ranked, order)
    found = Origins(list(map(in_memory, ranked.recordings)), table=dataset.is_table)
    copied = found.copied
    if not copied.any():
        return Duplicates(dataset)
    copies = np.flatnonzero(copied)
    labels = np.concatenate([recording.labels for recording in found.recordings])
    # A label that only the copy has is not lost with it.
    donors = copies[(labels[copies] != UNLABELLED) & (labels[found.origin[copies]] == UNLABELLED)]
    labels[found.origin[donors]] = labels[donors]
    disputed = (labels[copies] != UNLABELLED) & (labels[copies] != labels[found.origin[copies]])
    aliases = _aliases(found.at(copies))
    whole = [
        replace(r, labels=own, subject=r.subject and aliases.get(r.subject, r.subject))
        for r, own in zip(found.recordings, np.split(labels, found.edges[1:-1]), strict=True)
    ]
    kept = _other_rows(found, whole) if dataset.is_table else _stitched(found, whole, dataset.timebase.rate)
    recordings = tuple(piece for _, piece in sorted(kept, key=lambda entry: order[entry[0]]))
    return Duplicates(
        replace(dataset, recordings=recordings),
        repeats_in(found.at(copies), found.at(copies[disputed])),
        tuple(aliases.items()),
    )


def _of_long(dataset: Dataset, ranked: Dataset, order: Sequence[int]) -> Duplicates:
    if not len((copies := long_copies(ranked)).place):
        return Duplicates(dataset)
    aliases = _aliases(copies)
    kept = sorted(pieces_outside(ranked, copies.place, copies.count), key=lambda entry: order[entry[0]])
    recordings = tuple(replace(r, subject=r.subject and aliases.get(r.subject, r.subject)) for _, r in kept)
    return Duplicates(
        replace(dataset, recordings=recordings),
        repeats_in(copies, disputed_in(copies)),
        tuple(aliases.items()),
    )


def repeats_in(copies: Copies, disputed: Copies | None = None) -> tuple[Repeat, ...]:
    """By their files."""
    sources = [recording.source for recording in copies.recordings]
    other_labels = {} if disputed is None else disputed.between(sources)
    counts = sorted(copies.between(sources).items(), key=lambda entry: (-entry[1], entry[0]))
    return tuple(Repeat(*pair, count, other_labels.get(pair, 0)) for pair, count in counts)


def shared_between(training: Dataset, test: Dataset) -> Copies:
    """The stretches of `test` that stand in `training`, with the recordings of both laid end to end."""
    both = replace(training, recordings=training.recordings + test.recordings)
    border = sum(len(recording.labels) for recording in training.recordings)
    if too_long(both.recordings):
        copies = long_copies(both)
        return copies.where((copies.place >= border) & (copies.origin < border))
    found = Origins(list(map(in_memory, both.recordings)), table=both.is_table)
    return found.at(border + np.flatnonzero(found.origin[border:] < border))


def without_places(dataset: Dataset, places: Ints, counts: Ints) -> Dataset:
    """Without the `counts` samples from each of `places`, which count through all recordings."""
    if (counts > 1).any():
        return replace(
            dataset, recordings=tuple(piece for _, piece in pieces_outside(dataset, places, counts))
        )
    ends = np.cumsum([len(recording.labels) for recording in dataset.recordings])
    dropped, kept = np.zeros(ends[-1], bool), list[Recording]()
    dropped[places] = True
    for recording, own in zip(dataset.recordings, np.split(dropped, ends[:-1]), strict=True):
        if not dataset.is_table:
            kept += [piece_of(recording, *span, dataset.timebase.rate) for span in _spans(own)]
        elif not own.all():
            kept.append(_rows(recording, ~own))
    return replace(dataset, recordings=tuple(kept))


def _aliases(copies: Copies) -> dict[str, str]:
    subjects = [recording.subject or "" for recording in copies.recordings]
    sizes = dict.fromkeys(subjects, 0)
    for subject, recording in zip(subjects, copies.recordings, strict=True):
        sizes[subject] += len(recording.labels)
    name_of = {subject: subject for subject in sizes}
    for pair, count in copies.between(subjects).items():
        if all(pair) and count >= _SAME_WEARER * min(sizes[subject] for subject in pair):
            # The name that is kept is that of the recording that ranks first.
            name, alias = sorted((name_of[subject] for subject in pair), key=list(sizes).index)
            name_of = {subject: name if now == alias else now for subject, now in name_of.items()}
    return {subject: name for subject, name in name_of.items() if subject != name}


def _spans(dropped: Mask) -> list[tuple[int, int]]:
    """The start and stop of each stretch that is left."""
    edges = np.flatnonzero(np.diff(dropped, prepend=True, append=True)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _rows(recording: Recording, kept: Mask) -> Recording:
    return (
        recording
        if kept.all()
        else replace(recording, samples=recording.samples[kept], labels=recording.labels[kept])
    )


def _other_rows(found: Origins, whole: Sequence[Recording]) -> Iterator[tuple[int, Recording]]:
    for at, kept in enumerate(np.split(~found.copied, found.edges[1:-1])):
        if kept.any():
            yield at, _rows(whole[at], kept)


def _stitched(found: Origins, whole: Sequence[Recording], rate_hz: float) -> Iterator[tuple[int, Recording]]:
    """What is left of each recording, with its index. Files that overlap at their ends become one recording."""
    pieces: dict[int, tuple[int, Recording]] = {}
    """By their first place."""
    for at, copied in enumerate(np.split(found.copied, found.edges[1:-1])):
        for start, stop in _spans(copied):
            pieces[int(found.edges[at]) + start] = at, piece_of(whole[at], start, stop, rate_hz)
    following = _following(found, pieces)
    for head in sorted(pieces.keys() - following.values()):
        chain = [head]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        (at, first), parts = pieces[head], [pieces[start][1] for start in chain]
        if len(parts) > 1:
            samples, labels = np.vstack([p.samples for p in parts]), np.concatenate([p.labels for p in parts])
            yield at, replace(first, samples=samples, labels=labels)
        # A scrap beside a copy is the edge of that copy, which a filter or a repair has changed.
        elif len(first.labels) >= min(LENGTH, len(whole[at].labels)):
            yield at, first


def _following(found: Origins, pieces: dict[int, tuple[int, Recording]]) -> dict[int, int]:
    """For a piece, the one that some recording shows to come straight after it. They form no circle."""
    joinable = {
        start: piece
        for start, (at, piece) in pieces.items()
        if at not in found.rescaled and not (piece.unscored_s or piece.marks)
    }
    ending = {start + len(piece.labels) - 1: start for start, piece in joinable.items()}
    jumps = np.setdiff1d(np.flatnonzero(np.isin(found.origin, list(joinable))), found.edges)
    following: dict[int, int] = {}
    other_end = {start: start for start in joinable}
    """For the first piece of a chain its last, and the reverse."""
    taken = set()
    for last, after in found.origin[np.column_stack([jumps - 1, jumps])].tolist():
        before = ending.get(last)
        if before is None or before in following or after not in joinable or after in taken:
            continue
        if other_end[before] != after and joinable[before].subject == joinable[after].subject:
            head, tail = other_end[before], other_end[after]
            following[before], other_end[head], other_end[tail] = after, tail, head
            taken.add(after)
    return following
