"""From recordings to streams in which every event can be found: clips are spliced, and ends are padded."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.blocks import joined, loaded, mapped
from hartool.ops.trigger import LATE
from hartool.ops.windows import Windows
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.events.truth import Events

JOINTS = "joint"
"""The marks of a spliced stream: where one piece meets the next."""
_CLIP = 0.8
"""A recording is a clip if one event fills this share of it."""
_LEAST_STREAMS = 6
"""Clips are dealt to so many streams, so that some can be held back."""
_LEAST_GAP, _USUAL_GAP = 0.25, 1.0
"""Of the background between two spliced events, in windows. Rest is added to reach the second."""
_BLEND = 1 / 8
"""Of a window: the time on each side of a joint over which a step in level is spread."""

Piece = tuple[Floats, Ints]
"""Samples and their labels."""


def padded(recording: Recording, windows: Windows, rate_hz: float) -> Recording:
    """As if the wearer had held still before and after it. Its windows and its times stay where they were."""
    hop = windows.hop
    before, after = (-(-(windows.length // 2 + hops * hop) // hop) * hop for hops in (1, LATE + 1))
    if not len(recording.samples):
        return recording
    # No sensor is free of noise, and a model that has never seen a flat line may make anything of one.
    rng, samples = np.random.default_rng(0), recording.samples
    start, end = loaded(samples[: windows.length]), loaded(samples[-windows.length :])
    first, last = (
        level + _noise(near.astype(np.float64)) * rng.standard_normal((count, len(level)))
        for level, near, count in ((start[0], start, before), (end[-1], end, after))
    )
    nothing = np.full(before + after, UNLABELLED, recording.labels.dtype)
    return replace(
        recording,
        samples=joined([first, mapped(lambda block: np.asarray(block, np.float64), samples), last]),
        labels=joined([nothing[:before], recording.labels, nothing[before:]]),
        start_s=recording.start_s - before / rate_hz,
    )


def is_clip(recording: Recording, background: int) -> bool:
    events = Events.of(recording.labels, background)
    return len(events) == 1 and bool(events.length[0] >= _CLIP * len(recording.labels))


def is_spliced(recording: Recording) -> bool:
    return JOINTS in recording.marks


def streams_of(dataset: Dataset, windows: Windows) -> Dataset:
    """Each wearer's clips are joined with that wearer's recordings of background. The order is always the same."""
    background, rate, rng = len(dataset.classes) - 1, dataset.timebase.rate, np.random.default_rng(0)
    clips: dict[str | None, list[Recording]] = {}
    for recording in dataset.recordings:
        if is_clip(recording, background):
            clips.setdefault(recording.subject, []).append(recording)
    # A few recordings that a gap or a split has cut down to one event do not make a set of clips.
    events = sum(len(Events.of(recording.labels, background)) for recording in dataset.recordings)
    if 4 * sum(map(len, clips.values())) < events:
        clips = {}
    idle: dict[str | None, list[Recording]] = {subject: [] for subject in clips}
    streams = []
    for recording in dataset.recordings:
        if recording.subject in clips and (recording.labels == background).all():
            idle[recording.subject].append(recording)
        elif not (recording.subject in clips and is_clip(recording, background)):
            streams.append(recording)
    for subject, own in clips.items():
        count = min(-(-_LEAST_STREAMS // len(clips)), len(own))
        by_class = sorted(own, key=lambda clip: clip.labels[len(clip.labels) // 2])
        for part, between in enumerate(_shared_out(idle[subject], count)):
            pieces = [(clip.samples, clip.labels) for clip in by_class[part::count]]
            source = f"spliced clips {part + 1}" + f" of {subject}" * bool(subject)
            streams.append(_spliced(pieces, between, windows.length, background, rate, rng, source, subject))
    return replace(dataset, recordings=tuple(padded(each, windows, rate) for each in streams))


def respliced(
    stream: Recording, windows: Windows, background: int, rate_hz: float, rng: np.random.Generator
) -> Recording:
    """The pieces of a spliced `stream` in another order."""
    joints = np.rint((np.array(stream.marks[JOINTS]) - stream.start_s) * rate_hz).astype(np.int64)
    pieces = list(zip(np.split(stream.samples, joints), np.split(stream.labels, joints), strict=True))[1:-1]
    clips = [piece for piece in pieces if (piece[1] != background).any()]
    between = [samples for samples, labels in pieces if (labels == background).all()]
    again = _spliced(clips, between, windows.length, background, rate_hz, rng, stream.source, stream.subject)
    return padded(again, windows, rate_hz)


def _shared_out(idle: Sequence[Recording], count: int) -> list[list[Floats]]:
    """Equal shares of their time, in order."""
    total, start = sum(len(each.samples) for each in idle), 0
    shares: list[list[Floats]] = [[] for _ in range(count)]
    for each in idle:
        cuts = np.clip(np.arange(1, count) * total // count - start, 0, len(each.samples))
        for share, samples in zip(shares, np.split(each.samples, cuts), strict=True):
            share += [samples] * bool(len(samples))
        start += len(each.samples)
    return shares


def _spliced(
    clips: Sequence[Piece],
    between: Sequence[Floats],
    window: int,
    background: int,
    rate_hz: float,
    rng: np.random.Generator,
    source: str,
    subject: str | None,
) -> Recording:
    """Each sample is used once. Joints fall within the background too, so that a joint is no sign of an event."""
    spare = [
        part for samples in between for part in np.array_split(samples, max(len(samples) // (3 * window), 1))
    ]
    spare = [spare[at] for at in rng.permutation(len(spare))]
    gaps, least = len(clips) + 1, max(round(_LEAST_GAP * window), 2)
    free = max(sum(map(len, spare)), round(_USUAL_GAP * window * gaps)) - least * gaps
    lengths = least + rng.multinomial(free, rng.dirichlet(np.ones(gaps)))
    noise = np.quantile([_noise(samples) for samples, _ in clips], 0.25, axis=0)
    share = sum(map(len, spare)) / lengths.sum()
    order, pieces, owed = [clips[at] for at in rng.permutation(len(clips))], list[Piece](), 0.0
    for length, clip in zip(lengths.tolist(), [*order, None], strict=True):
        owed += share * length
        real, owed = min(round(owed), length), owed - min(round(owed), length)
        gap = _taken(spare, real)
        if (lacking := length - sum(map(len, gap))) > 0:
            level = clip[0][0] if clip else (gap or [pieces[-1][0]])[-1][-1]
            gap.append(level + noise * rng.standard_normal((lacking, len(level))))
        pieces += [(samples, np.full(len(samples), background, np.int32)) for samples in gap]
        pieces += [clip] if clip else []
    joints = np.cumsum([0, *(len(labels) for _, labels in pieces)])
    samples = _blended([samples for samples, _ in pieces], max(round(_BLEND * window), 1))
    marks = {JOINTS: tuple((joints / rate_hz).tolist())}
    return Recording(source, samples, np.concatenate([labels for _, labels in pieces]), subject, marks=marks)


def _taken(spare: list[Floats], count: int) -> list[Floats]:
    """So many samples off the end of `spare`, as far as it has them."""
    taken = []
    while spare and count > 0:
        piece = spare.pop()
        taken.append(piece[:count])
        spare += [piece[count:]] * (len(piece) > count)
        count -= len(taken[-1])
    return taken


def _noise(samples: Floats) -> Floats:
    """(channels,), the deviation of white noise that would explain the calmest quarter of the second differences."""
    if len(samples) < 3:
        return np.zeros(samples.shape[1])
    return np.asarray(np.quantile(np.abs(np.diff(samples, 2, axis=0)), 0.25, axis=0) / (0.319 * 6**0.5))


def _blended(pieces: Sequence[Floats], span: int) -> Floats:
    """End to end. At each joint, both sides bend to meet half way."""
    bent = [piece.astype(np.float64) for piece in pieces]
    for before, after in pairwise(bent):
        half = (after[0] - before[-1]) / 2
        for side, sign in ((before[::-1], 1), (after, -1)):
            count = min(span, len(side))
            side[:count] += sign * half * (1 + np.cos(np.pi * (np.arange(count)[:, None] + 0.5) / count)) / 2
    return np.concatenate(bent)
