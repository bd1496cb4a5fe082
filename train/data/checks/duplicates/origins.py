"""Finding, for every sample, the first place at which it stands."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.blocks import loaded
from hartool.recording import Recording
from hartool.train.data.checks.duplicates.landmarks import (
    LENGTH,
    Landmarks,
    landmarks_of,
    liveliest_channels,
    noise_of,
    resolution,
    same_noise,
)
from hartool.train.data.checks.duplicates.rows import particular, table_hashes, varied

_COMMON_SHAPE = 16
"""A shape that more windows have is that of a smooth movement. Only their exact values are compared."""
_OPENING = 24
"""The least overlap of two clips that is found."""
_BATCH = 2048
_BRIDGE = 16
"""A copy goes on past a sample that differs, if most of so many from there on are the same."""
_DIGITS = 6e-4
"""The relative error of four significant digits."""


@dataclass(frozen=True, eq=False)
class Copies:
    """Stretches of `recordings`, which are laid end to end. Each array is (stretches,)."""

    recordings: Sequence[Recording]
    place: Ints
    origin: Ints
    """The earlier place that holds the same."""
    count: Ints

    def where(self, chosen: Mask) -> "Copies":
        return Copies(self.recordings, self.place[chosen], self.origin[chosen], self.count[chosen])

    def between(self, names: Sequence[str]) -> dict[tuple[str, str], int]:
        """How many samples each name has from each other. `names` has one for each recording."""
        ends = np.cumsum([len(recording.labels) for recording in self.recordings])
        own, theirs = (np.searchsorted(ends, places, "right") for places in (self.place, self.origin))
        pairs, pair_of = np.unique(own * len(names) + theirs, return_inverse=True)
        counts: dict[tuple[str, str], int] = {}
        for pair, count in zip(pairs.tolist(), np.bincount(pair_of, self.count).tolist(), strict=True):
            key = names[pair // len(names)], names[pair % len(names)]
            counts[key] = counts.get(key, 0) + int(count)
        return {key: count for key, count in counts.items() if count}


class Origins:
    """The recordings are laid end to end, and a place is a sample's index there."""

    def __init__(self, recordings: Sequence[Recording], *, table: bool) -> None:
        self.recordings = recordings
        self.edges: Ints = np.cumsum([0, *(len(recording.samples) for recording in recordings)])
        self.origin: Ints = np.arange(self.edges[-1])
        """For each place, the earliest that holds the same. Unless it is a copy, that is itself."""
        self.rescaled: set[int] = set()
        """The recordings that share a stretch in different units."""
        self._whole_copies: set[int] = set()
        self._sought: set[int] = set()
        """The recordings whose opening has been looked for in the others."""
        if not len(self.origin):
            return
        self._find_recordings()
        for channel in liveliest_channels(recordings):
            marks = landmarks_of(recordings, channel)
            self._find_overlaps(channel, np.flatnonzero(~marks.periodic).tolist())
            self._find_stretches(marks)
        if table:
            self._find_rows()
        self._earliest(np.flatnonzero(self.copied))

    @property
    def copied(self) -> Mask:
        return np.asarray(self.origin != np.arange(len(self.origin)))

    def at(self, places: Ints) -> Copies:
        return Copies(self.recordings, places, self.origin[places], np.broadcast_to(1, len(places)))

    def recording_at(self, places: Ints) -> Ints:
        return np.searchsorted(self.edges, places, "right") - 1

    def _find_recordings(self) -> None:
        """Whole ones, which may be too short or too smooth to have a landmark."""
        alike: dict[tuple[int, bytes], list[int]] = defaultdict(list)
        for at, recording in enumerate(self.recordings):
            samples = recording.samples
            earlier = alike[len(samples), samples[:: len(samples) // 64 + 1].tobytes()]
            same = (e for e in earlier if np.array_equal(self.recordings[e].samples, samples, equal_nan=True))
            if (first := next(same, None)) is None:
                earlier.append(at)
            elif varied(samples):
                self._link(self.edges[first], self.edges[at], len(samples))
                self._whole_copies.add(at)

    def _find_overlaps(self, channel: int, among: Sequence[int]) -> None:
        """Clips that begin inside another, with the very same values. What they share may hold no landmark."""
        clips = {
            at: self.recordings[at].samples
            for at in among
            if len(self.recordings[at].samples) >= _OPENING and at not in self._whole_copies
        }
        sought = np.array([at for at in clips if at not in self._sought], int)
        openings = np.array([clips[at][:_OPENING, channel] for at in sought]).reshape(-1, _OPENING)
        telling = noise_of(np.nan_to_num(openings)).telling
        owners: dict[float, list[int]] = defaultdict(list)
        for at, opening in zip(sought[telling].tolist(), openings[telling], strict=True):
            owners[_keys(opening)[0]].append(at)
            self._sought.add(at)
        wanted = np.sort(np.array([*owners], float))
        for at, samples in clips.items() if owners else ():
            keys = _keys(samples[:, channel])
            met = wanted.take(np.searchsorted(wanted, keys), mode="clip") == keys
            for start in np.flatnonzero(met).tolist():
                for other in owners[keys[start]]:
                    count = min(len(samples) - start, len(clips[other]))
                    if other != at and np.array_equal(samples[start : start + count], clips[other][:count]):
                        self._link(self.edges[at] + start, self.edges[other], count)

    def _link(self, first: int, copy: int, count: int) -> None:
        """Two stretches are the same, and so are all that either is the same as."""
        one, other = self._earliest(slice(first, first + count)), self._earliest(slice(copy, copy + count))
        self.origin[np.maximum(one, other)] = np.minimum(one, other)

    def _earliest(self, places: Ints | slice) -> Ints:
        while not np.array_equal(earlier := self.origin[self.origin[places]], self.origin[places]):
            self.origin[places] = earlier
        return earlier

    def _find_rows(self) -> None:
        own = np.flatnonzero(~self.copied)
        _, firsts, row_of, counts = np.unique(
            table_hashes(self.recordings)[own], return_index=True, return_inverse=True, return_counts=True
        )
        if len(firsts) < len(own):
            copies = particular(self.recordings, own[firsts], counts)[row_of]
            self.origin[own[copies]] = own[firsts[row_of[copies]]]

    def _find_stretches(self, marks: Landmarks) -> None:
        for earlier, later in self._candidates(marks):
            firsts, first_of = np.unique(earlier, return_inverse=True)
            one, other = noise_of(marks.windows(firsts)), noise_of(marks.windows(later))
            alike = (one.telling[first_of] | other.telling) & same_noise(one.signs[first_of], other.signs)
            for first, copy in marks.starts[np.column_stack([earlier, later])[alike]].tolist():
                if self.origin[copy + LENGTH // 2] == copy + LENGTH // 2:
                    self._follow(first, copy)

    def _candidates(self, marks: Landmarks) -> Iterator[tuple[Ints, Ints]]:
        """Batches of landmarks that look the same, the later of which is not yet known to be a copy."""
        middles = marks.starts + LENGTH // 2
        for keys, most in ((marks.hashes, len(middles)), (marks.shapes, _COMMON_SHAPE)):
            _, firsts, key_of, counts = np.unique(
                keys, return_index=True, return_inverse=True, return_counts=True
            )
            later = np.flatnonzero((firsts[key_of] != np.arange(len(keys))) & (counts[key_of] <= most))
            # Each batch is spread over all the data, so the first finds every long copy and spares the others.
            batches = len(later) // _BATCH + 1
            for batch in (later[at::batches] for at in range(batches)):
                if len(unknown := batch[self.origin[middles[batch]] == middles[batch]]):
                    yield firsts[key_of[unknown]], unknown

    def _follow(self, first: int, copy: int) -> None:
        """Mark the stretch around two windows as far as all channels are the same."""
        owners = self.recording_at(np.array([first, copy])).tolist()
        one, other = (self.recordings[owner].samples for owner in owners)
        at, other_at = first - self.edges[owners[0]], copy - self.edges[owners[1]]
        before, after = min(at, other_at), min(len(one) - at, len(other) - other_at)
        one, other = one[at - before : at + after], other[other_at - before : other_at + after]
        start, stop, scale = shared_around(one, other, before)
        if stop - start >= LENGTH:
            self._link(first + start - before, copy + start - before, stop - start)
            if not np.allclose(scale, 1, atol=0.01):
                self.rescaled.update(owners)


def _keys(signal: Floats) -> Floats:
    """A number for each run of `_OPENING` samples, the same for equal runs."""
    count = len(signal) - _OPENING + 1
    first, middle, last = (signal[at : at + count] for at in (0, _OPENING // 2, _OPENING - 1))
    return np.asarray(first + np.pi * middle + np.e * last)


def shared_around(one: Floats, other: Floats, at: int) -> tuple[int, int, Floats]:
    """The start and stop of what is the same around the window `at`, and each channel's factor between them."""
    start, stop = at, at + LENGTH
    if np.array_equal(one[start:stop], other[start:stop], equal_nan=True):
        scale, slack = np.ones(one.shape[1]), np.zeros(one.shape[1])
        return (
            at - _run(one[:at][::-1], other[:at][::-1], scale, slack),
            at + _run(one[at:], other[at:], scale, slack),
            scale,
        )
    noise = noise_of(np.nan_to_num(one[start:stop].T)).size
    # A factor that is fitted to a quiet window is too rough for large values, so it is refitted as the stretch grows.
    while True:
        step = (stop - start) // 4096 + 1
        ours, theirs = (np.nan_to_num(each[start:stop:step].T) for each in (one, other))
        power = (theirs**2).sum(axis=1)
        scale = np.divide((ours * theirs).sum(axis=1), power, out=np.ones(len(power)), where=power > 0)
        slack = np.maximum(0.75 * (resolution(ours) + np.abs(scale) * resolution(theirs)), 0.15 * noise)
        back, on = (
            _run(one[:at][::-1], other[:at][::-1], scale, slack),
            _run(one[at:], other[at:], scale, slack),
        )
        if on < LENGTH:
            return at, at, scale
        if back + on <= stop - start:
            return start, stop, scale
        start, stop = at - back, at + on


def _run(one: Floats, other: Floats, scale: Floats, slack: Floats) -> int:
    """For how many samples from their start two signals are the same."""
    done, size = 0, 256
    while done < len(one):
        ours, theirs = loaded(one[done : done + size + _BRIDGE]), other[done : done + size + _BRIDGE] * scale
        same = np.abs(ours - theirs) <= slack + _DIGITS * np.abs(ours) * slack.any()
        differs = ~(same | (np.isnan(ours) & np.isnan(theirs))).all(axis=1)
        wrong = np.flatnonzero(np.append(differs, np.ones(_BRIDGE, bool)))
        ends = wrong[: -_BRIDGE // 2][wrong[_BRIDGE // 2 :] - wrong[: -_BRIDGE // 2] < _BRIDGE]
        if ends[0] < size:
            return done + int(ends[0])
        done, size = done + size, min(4 * size, 1 << 16)
    return len(one)
