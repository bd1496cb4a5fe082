"""Choosing subjects, classes and channels."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.blocks import excerpts, is_long, loaded, mapped
from hartool.errors import InputError
from hartool.messages import listed, log
from hartool.recording import BEAT_TOLERANCE_S, UNLABELLED, Channel, Dataset, Recording
from hartool.train.data.channels.matching import locate, rearranged
from hartool.train.data.channels.units import spelled
from hartool.train.data.labels import label_counts, lone_labels
from hartool.train.data.names import find, in_order, require, words

_BATCH_VALUES, _LEAST_SAMPLED = 1 << 20, 1 << 14


def subjects_of(dataset: Dataset) -> list[str]:
    return in_order({r.subject for r in dataset.recordings if r.subject is not None})


def class_counts(dataset: Dataset) -> dict[str, int]:
    """How many samples each class has."""
    counts = np.zeros(len(dataset.classes), np.int64)
    for recording in dataset.recordings:
        counts += label_counts(recording, len(counts))
    return dict(zip(dataset.classes, counts.tolist(), strict=True))


def translated(labels: Ints, old: Sequence[str | None], new: Sequence[str]) -> Ints:
    """Indices into `old` as indices into `new`. A name that `new` lacks becomes UNLABELLED."""
    index: dict[str | None, int] = {name: at for at, name in enumerate(new)}
    table = np.array([*(index.get(name, UNLABELLED) for name in old), UNLABELLED], np.int32)
    return mapped(table.__getitem__, labels)


def renamed(dataset: Dataset, names: Sequence[str | None], classes: Sequence[str]) -> Dataset:
    """`dataset` with its classes called `names`, and of those only `classes`."""
    recordings = tuple(replace(r, labels=translated(r.labels, names, classes)) for r in dataset.recordings)
    if not dataset.is_table and not set(names) <= set(classes):
        pairs = zip(dataset.recordings, recordings, strict=True)
        recordings = tuple(_excusing_events(old.labels, new, dataset.timebase.rate) for old, new in pairs)
    return replace(dataset, recordings=recordings, classes=tuple(classes))


def with_classes(dataset: Dataset, classes: Sequence[str]) -> Dataset:
    """`dataset` with labels that index a model's `classes`. Samples of other classes become unlabelled."""
    if foreign := lacking_classes(dataset, classes):
        log.warning("The model has no class %s, so accuracy leaves those samples out.", listed(foreign))
    return renamed(dataset, as_named_in(dataset.classes, classes), classes)


def lacking_classes(dataset: Dataset, classes: Sequence[str]) -> list[str]:
    """Those that `dataset` has samples of, and that are none of `classes`."""
    pairs = zip(class_counts(dataset).items(), as_named_in(dataset.classes, classes), strict=True)
    return [old for (old, count), new in pairs if new is None and count]


def as_named_in(names: Sequence[str], classes: Sequence[str]) -> list[str | None]:
    """A class that is there under its exact name is not also matched by a near spelling."""
    found = [find(name, classes) for name in names]
    return [
        None if at is None or (classes[at] != name and classes[at] in names) else classes[at]
        for name, at in zip(names, found, strict=True)
    ]


def _excusing_events(before: Ints, recording: Recording, rate_hz: float) -> Recording:
    """A heartbeat that has lost its label is still a heartbeat."""
    alone = lone_labels(before)
    lost = alone[recording.labels[alone] == UNLABELLED]
    times = (recording.start_s + lost / rate_hz).tolist()
    spans = tuple((time - BEAT_TOLERANCE_S, time + BEAT_TOLERANCE_S) for time in times)
    return replace(recording, unscored_s=recording.unscored_s + spans)


def _class(asked: str, dataset: Dataset) -> int:
    if not dataset.classes:
        raise InputError("The data has no labels to choose from.", "Say where they are with --label-from.")
    return require(asked, dataset.classes, "class")


def merge_classes(dataset: Dataset, merge: Mapping[str, Sequence[str]]) -> Dataset:
    taken: dict[int, str] = {}
    for new, members in merge.items():
        for member in members:
            if taken.setdefault(_class(member, dataset), new) != new:
                raise InputError(f"The class {member!r} is merged twice.", "Name it in one --merge only.")
    names = [taken.get(index, name) for index, name in enumerate(dataset.classes)]
    return renamed(dataset, names, list(dict.fromkeys(names))) if merge else dataset


def keep_classes(dataset: Dataset, asked: Sequence[str]) -> Dataset:
    kept = sorted({_class(name, dataset) for name in asked})
    return renamed(dataset, dataset.classes, [dataset.classes[at] for at in kept]) if asked else dataset


def keep_subjects(dataset: Dataset, asked: Sequence[str]) -> Dataset:
    if not asked:
        return dataset
    subjects = subjects_of(dataset)
    if not subjects:
        raise InputError(
            "The data has no subjects to choose from.", "Say where they are with --subject-from."
        )
    kept = {subjects[require(name, subjects, "subject")] for name in asked}
    return replace(dataset, recordings=tuple(r for r in dataset.recordings if r.subject in kept))


def piece_of(recording: Recording, start: int, stop: int, rate_hz: float | None) -> Recording:
    return replace(
        recording,
        samples=recording.samples[start:stop],
        labels=recording.labels[start:stop],
        start_s=recording.start_s + start / (rate_hz or 1),
    )


def channel_indices(channels: Sequence[Channel], asked: Sequence[str], where: str = "The data") -> list[int]:
    """Each name means one channel or, like `acc` or `chest_gyro`, all the channels that have its words."""
    indices = []
    for name, index in zip(asked, locate([Channel(name) for name in asked], channels), strict=True):
        group = [at for at, c in enumerate(channels) if set(words(name) or [name]) <= set(words(c.name))]
        if index is None and not group:
            require(name, [channel.name for channel in channels], "channel", where)
        indices += group if index is None else [index]
    return list(dict.fromkeys(indices))


def keep_channels(dataset: Dataset, indices: Sequence[int]) -> Dataset:
    recordings = tuple(replace(r, samples=rearranged(r.samples, indices)) for r in dataset.recordings)
    return replace(dataset, recordings=recordings, channels=tuple(dataset.channels[at] for at in indices))


def with_units(channels: Sequence[Channel], units: Sequence[str]) -> tuple[Channel, ...]:
    """One unit is for the channels that state none. A unit for each channel overrules what they state."""
    if not units:
        return tuple(channels)
    if len(units) == len(channels):
        return tuple(Channel(c.name, spelled(unit)) for c, unit in zip(channels, units, strict=True))
    if len(units) == 1:
        return tuple(Channel(c.name, c.unit or spelled(units[0])) for c in channels)
    raise InputError(
        f"--units has {len(units)} units for {len(channels)} channels ({listed(c.name for c in channels)}).",
        "Give one unit for all, or one for each.",
    )


def batches(dataset: Dataset) -> Iterator[Dataset]:
    """All of it if it is in memory. Else it is read into memory in parts, which may cut a recording."""
    if not is_long(*(recording.samples for recording in dataset.recordings)):
        yield dataset
        return
    most, pieces, held = max(_BATCH_VALUES // len(dataset.channels), 1024), list[Recording](), 0
    for recording in dataset.recordings:
        for start, stop in pairwise(
            np.linspace(0, len(recording.labels), len(recording.labels) // most + 2, dtype=int).tolist()
        ):
            if held + stop - start > most and pieces:
                yield replace(dataset, recordings=tuple(pieces))
                pieces, held = [], 0
            pieces.append(in_memory(piece_of(recording, start, stop, dataset.rate_hz)))
            held += stop - start
    yield replace(dataset, recordings=tuple(pieces))


def sampled_parts(dataset: Dataset) -> list[Floats]:
    """The samples of each recording or, of those that are not in memory, some stretches from all over."""
    share = _BATCH_VALUES / len(dataset.channels) / max(sum(len(r.labels) for r in dataset.recordings), 1)
    return [
        loaded(part)
        for samples in (recording.samples for recording in dataset.recordings)
        for part in (
            excerpts(samples, max(round(share * len(samples)), _LEAST_SAMPLED))
            if is_long(samples)
            else [samples]
        )
    ]


def in_memory(recording: Recording) -> Recording:
    return replace(recording, samples=loaded(recording.samples), labels=loaded(recording.labels))
