"""Short windows by which a signal is known again, wherever it starts, in any unit and with fewer digits.

Two recordings of one movement can be much alike, but only a copy has the same noise. So a window is looked up by
where it rises and falls, and is then judged by what a linear prediction of it leaves over.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool.arrays import Array, Floats, Ints, Mask
from hartool.recording import Recording

LENGTH = 48
"""The samples of a window, and so the shortest stretch that can be found inside a recording."""
_REACH = 12
"""A window is centred on a step that is the largest for so many samples on both sides."""
_LEAST_STEPS = 0.4
"""A window is flat or clipped if fewer of its samples differ from the one before."""
_CHANNELS = 3
_ORDER = 6
_OTHER_SIGNS = 3
"""Of the 42 signs of a window's noise, rounding may turn so many. Chance does as well 3 times in 10**9."""
_CYCLE = 512
"""A shape that comes four times running, each within so many samples, is a cycle."""
_BLOCK = 1 << 14


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Of one channel. `starts`, `shapes` and `hashes` are (landmarks,), in order."""

    signal: Floats
    """The channel of all recordings, end to end."""
    starts: Ints
    shapes: Ints
    """A bit for each step, set where it rises."""
    hashes: Ints
    """Of the exact values."""
    periodic: Mask
    """(recordings,), those that are mostly cycles, as a generator's signal is. They have no landmarks."""

    def windows(self, chosen: Array) -> Floats:
        return np.asarray(self.signal[self.starts[chosen, None] + np.arange(LENGTH)])


@dataclass(frozen=True, eq=False)
class Noise:
    """Each array is (windows,)."""

    signs: Ints
    size: Floats
    telling: Mask
    """Whether it is more than rounding. That of an idle, coarse or computed signal can recur by chance."""


def liveliest_channels(recordings: Sequence[Recording]) -> tuple[int, ...]:
    """The few that turn most often, judged on some thousands of samples."""
    turns = np.zeros(recordings[0].samples.shape[1], int)
    for recording in recordings[:: len(recordings) // 64 + 1]:
        count = min(len(recording.samples) // 256 + 1, 16)
        size, longer = divmod(len(recording.samples), count)
        for part in range(count):
            start = part * size + min(part, longer)
            steps = np.sign(
                np.diff(recording.samples[start : start + min(size + (part < longer), 256)], axis=0)
            )
            turns += (steps[1:] * steps[:-1] < 0).sum(axis=0)
    return tuple(np.argsort(-turns, kind="stable")[:_CHANNELS].tolist())


def landmarks_of(recordings: Sequence[Recording], channel: int) -> Landmarks:
    signal = np.concatenate([recording.samples[:, channel] for recording in recordings], dtype=np.float64)
    signal[np.isnan(signal)] = 0
    ends = np.cumsum([len(recording.samples) for recording in recordings])
    starts = _largest_steps(signal) - LENGTH // 2
    starts = starts[starts >= 0]
    starts = starts[starts + LENGTH <= ends[np.searchsorted(ends, starts, "right")]]
    shapes, hashes = np.zeros((2, len(starts)), np.int64)
    lively = np.zeros(len(starts), bool)
    for at in range(0, len(starts), _BLOCK):
        block = slice(at, at + _BLOCK)
        windows = sliding_window_view(signal, LENGTH)[starts[block]]
        shapes[block], hashes[block] = _bits(windows[:, 1:] > windows[:, :-1]), row_hashes(windows)
        lively[block] = np.count_nonzero(windows[:, 1:] != windows[:, :-1], axis=1) >= _LEAST_STEPS * LENGTH
    owners = np.searchsorted(ends, starts, "right")
    cycles = np.bincount(owners[_cycles(starts, shapes, owners)], minlength=len(ends))
    periodic = 4 * cycles > np.bincount(owners, minlength=len(ends))
    kept = lively & ~periodic[owners]
    return Landmarks(signal, starts[kept], shapes[kept], hashes[kept], periodic)


def _cycles(starts: Ints, shapes: Ints, owners: Ints) -> Ints:
    """Which landmarks end a run of four."""
    order = np.argsort(shapes, kind="stable")
    first, fourth = order[:-3], order[3:]
    alike = (shapes[first] == shapes[fourth]) & (owners[first] == owners[fourth])
    return np.asarray(fourth[alike & (starts[fourth] - starts[first] <= 3 * _CYCLE)])


def noise_of(windows: Floats) -> Noise:
    """What is left of each of (windows, LENGTH) when every sample is predicted from those before it."""
    deviation = windows.std(axis=1)
    lagged = sliding_window_view(windows / np.where(deviation, deviation, 1)[:, None], _ORDER + 1, axis=1)
    lagged = lagged - lagged.mean(axis=1, keepdims=True)
    products = lagged.transpose(0, 2, 1) @ lagged
    weights = np.linalg.solve(products[:, :-1, :-1] + 1e-9 * np.eye(_ORDER), products[:, :-1, -1:])
    left = lagged[:, :, -1] - (lagged[:, :, :-1] @ weights)[:, :, 0]
    left -= np.median(left, axis=1, keepdims=True)
    size = np.median(np.abs(left), axis=1) * deviation
    # Rounding alone leaves a quarter of the resolution, which a prediction can double.
    return Noise(_bits(left > 0), size, size > np.maximum(0.6 * resolution(windows), 1e-3 * deviation))


def same_noise(signs: Ints, others: Ints) -> Mask:
    differing = np.unpackbits((signs ^ others).view(np.uint8)).reshape(-1, 64)
    return np.asarray(differing.sum(axis=1) <= _OTHER_SIGNS)


def resolution(rows: Floats) -> Floats:
    """For each row, the least difference between two of its values, or 0 if all are the same."""
    gaps = np.diff(np.sort(rows, axis=1), axis=1)
    least = np.where(gaps > 0, gaps, np.inf).min(axis=1, initial=np.inf)
    return np.where(np.isfinite(least), least, 0)


def row_hashes(rows: Floats) -> Ints:
    """64 bits for each row, the same on every machine. Values count as float32 has them."""
    with np.errstate(over="ignore"):
        values = rows.astype(np.float32) + np.float32(0)  # -0.0 becomes 0.0
    values[np.isnan(values)] = np.inf
    words = values.view(np.uint32).astype(np.uint64)
    words += np.arange(1, rows.shape[1] + 1, dtype=np.uint64) << np.uint64(32)
    for _ in range(2):
        words *= np.uint64(0x9E3779B97F4A7C15)
        words ^= words >> np.uint64(32)
    return np.asarray(words.sum(axis=1, dtype=np.uint64).view(np.int64))


def _largest_steps(signal: Floats) -> Ints:
    steps = np.diff(signal)
    np.abs(steps, out=steps)
    largest, span = np.pad(steps, _REACH), 1
    while more := min(span, 2 * _REACH + 1 - span):
        largest, span = np.maximum(largest[:-more], largest[more:]), span + more
    peaks = np.flatnonzero((steps == largest) & (steps > 0))
    return peaks[np.diff(peaks, prepend=-LENGTH) > _REACH]


def _bits(flags: Mask) -> Ints:
    """Each row of up to 64 flags as one number."""
    packed = np.zeros((len(flags), 8), np.uint8)
    packed[:, : (flags.shape[1] + 7) // 8] = np.packbits(flags, axis=1)
    return packed.view("<i8")[:, 0].astype(np.int64)
