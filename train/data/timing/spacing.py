"""From rows with rising timestamps to evenly spaced recordings with no gap."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.messages import Tally
from hartool.recording import Channel, Recording
from hartool.train.data.timing.resampling import resampled
from hartool.train.data.timing.stamped import Stamped
from hartool.train.data.timing.timestamps import longest_fill, usual_step

_BLOCK_ROWS = 1 << 16
_FINEST = 8


def evenly(rows: Stamped, channels: Sequence[Channel], rate_hz: float, tally: Tally) -> Iterator[Recording]:
    """Recordings that start at the time of their first row. Short gaps are filled; long ones split."""
    rows = _completed(rows, channels, 1 / rate_hz, tally)
    gaps = np.flatnonzero(np.diff(rows.times) > longest_fill(1 / rate_hz)) + 1
    if len(gaps):
        tally.note("split at {}.", rows.source, len(gaps), "long gap", rows.lines[gaps[0]])
    for piece in rows.split(gaps):
        yield Recording(piece.source, *_on_grid(piece, rate_hz, tally), piece.subject, float(piece.times[0]))


def from_zero(recordings: Iterable[Recording], rate_hz: float) -> list[Recording]:
    """The pieces of one source on one clock, which starts at 0 and never goes back."""
    result = []
    shift, end = None, 0.0
    for recording in recordings:
        if shift is None or recording.start_s + shift < end - 1 / rate_hz:
            shift = end - recording.start_s
        result.append(replace(recording, start_s=round(recording.start_s + shift, 6), origin_s=-shift))
        end = recording.start_s + shift + len(recording.samples) / rate_hz
    return result


def interpolated(samples: Floats, positions: Floats) -> Floats:
    """`samples` at fractional row numbers, by a Catmull-Rom spline: a straight line would dull the peaks."""
    result = np.empty((len(positions), samples.shape[1]))
    for start in range(0, len(positions), _BLOCK_ROWS):
        block = positions[start : start + _BLOCK_ROWS]
        row = np.floor(block + 1e-4).astype(np.intp)
        part = np.where(block - row < 1e-4, 0, block - row)[:, None]
        a, b, c, d = (samples[np.clip(row + offset, 0, len(samples) - 1)] for offset in (-1, 0, 1, 2))
        curve = c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a))
        result[start : start + _BLOCK_ROWS] = b + part / 2 * curve
    return result


def _completed(rows: Stamped, channels: Sequence[Channel], step: float, tally: Tally) -> Stamped:
    """Interpolate missing values in place, and leave out the rows in which a channel has been missing for long."""
    missing = np.isnan(rows.samples)
    if not missing.any():
        return rows
    samples, lost = rows.samples, np.zeros(len(rows), bool)
    for channel in np.flatnonzero(missing.any(axis=0)).tolist():
        holes, known = np.flatnonzero(missing[:, channel]), ~missing[:, channel]
        times, long = rows.times[known], np.ones(len(holes), bool)
        if len(times):
            samples[holes, channel] = np.interp(rows.times[holes], times, samples[known, channel])
            edges = np.concatenate([[rows.times[0] - step], times, [rows.times[-1] + step]])
            slower = usual_step(times) if len(times) > 2 else 0  # such as a heart rate beside motion
            long = np.diff(edges)[holes - np.arange(len(holes))] > longest_fill(max(step, slower))
        if len(new := holes[long & ~lost[holes]]):
            text = "left out {} in which {each} is missing for too long to fill in."
            tally.warn(text, rows.source, len(new), "row", rows.lines[new[0]], [channels[channel].name])
            lost[new] = True
    missing[lost] = False
    line = rows.lines[missing.any(axis=1).argmax()]
    tally.note("filled in {}.", rows.source, int(missing.sum()), "missing value", line)
    return rows[~lost] if lost.any() else rows


def _on_grid(rows: Stamped, rate_hz: float, tally: Tally) -> tuple[Floats, Ints]:
    ticks = (rows.times - rows.times[0]) * rate_hz
    if np.ptp(ticks - np.arange(len(rows))) < 0.95:
        return rows.samples, rows.labels
    phase = np.angle(np.exp(2j * np.pi * ticks[:_BLOCK_ROWS]).sum()) / (2 * np.pi)
    slots = np.rint(ticks - phase)
    if np.ptp(ticks - slots) < 0.8 and (np.diff(slots) > 0).all():
        ticks = slots - slots[0]
    else:
        text = "the timestamps are uneven, so the samples were interpolated to {each}."
        tally.note(text, rows.source, each=[f"{rate_hz:g} Hz"])
    if len(gaps := np.flatnonzero(np.diff(ticks) > 1.75)):
        tally.note("filled {}.", rows.source, len(gaps), "short gap", rows.lines[gaps[0] + 1])
    # A stretch that was sampled faster is interpolated on a finer grid and filtered, or it would alias.
    densest = 16 / (ticks[16:] - ticks[:-16]).min(initial=16)
    finer = min(math.ceil(densest), _FINEST) if densest > 1.4 else 1
    grid = np.arange(int(ticks[-1] + 0.5) * finer + 1) / finer
    positions = np.interp(grid, ticks, np.arange(len(rows)))
    samples = interpolated(rows.samples, positions)
    labels = rows.labels[np.rint(positions[::finer]).astype(np.intp)]
    return resampled(samples, finer, 1) if finer > 1 else samples, labels
