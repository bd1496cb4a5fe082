"""From rows with rising timestamps to evenly spaced recordings with no gap."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.blocks import any_row, blocks, loaded, mapped, rows_where, spans
from hartool.messages import Tally
from hartool.recording import Channel, Recording
from hartool.system.spool import Spool
from hartool.train.data.timing.resampling import resampled
from hartool.train.data.timing.stamped import Stamped, end_to_end
from hartool.train.data.timing.timestamps import longest_fill, usual_step

_BLOCK_ROWS = 1 << 16
_FINEST = 8
_DENSE_ROWS = 16
_VALUE = "missing value"
_MUCH_FILLED, _MANY_FILLED = 0.05, 20


def evenly(rows: Stamped, channels: Sequence[Channel], rate_hz: float, tally: Tally) -> Iterator[Recording]:
    """Recordings that start at the time of their first row. Short gaps are filled; long ones split."""
    filling = _Filling()
    parts = rows.repaired(lambda part: [_completed(part, channels, 1 / rate_hz, filling, tally)])
    rows = end_to_end([piece for pieces in parts for piece in pieces])
    gaps = rows_where(lambda times: np.diff(times) > longest_fill(1 / rate_hz), rows.times, 1) + 1
    if len(gaps):
        tally.note("split at {}.", rows.source, len(gaps), "long gap", rows.lines[gaps[0]])
    recordings = [
        Recording(
            piece.source, *_on_grid(piece, rate_hz, filling, tally), piece.subject, float(piece.times[0])
        )
        for piece in rows.split(gaps)
    ]
    filling.tell(rows.source, sum(len(recording.labels) for recording in recordings), tally)
    yield from recordings


@dataclass
class _Filling:
    """For each kind of hole: how many there were, the samples that were made up for them, and the first one's line."""

    kinds: dict[str, tuple[int, int, int]] = field(default_factory=dict)

    def add(self, kind: str, count: int, samples: int, line: int) -> None:
        if count:
            counted, made, first = self.kinds.get(kind, (0, 0, line))
            self.kinds[kind] = counted + count, made + samples, first

    def tell(self, source: str, samples: int, tally: Tally) -> None:
        for kind, (count, made, line) in self.kinds.items():
            text = f"filled {'in ' * (kind == _VALUE)}{{}}, in {{part}}."
            if made > _MUCH_FILLED * samples and made > _MANY_FILLED:
                text += " So much made-up signal can change the answers."
                tally.warn(text, source, count, kind, line, part=(made, samples))
            else:
                tally.note(text, source, count, kind, line, part=(made, samples))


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
        first = max(int(block.min()) - 1, 0)
        near = loaded(samples[first : int(block.max()) + 4])
        row = np.floor(block + 1e-4).astype(np.intp)
        part = np.where(block - row < 1e-4, 0, block - row)[:, None]
        a, b, c, d = (near.take(row + (offset - first), axis=0, mode="clip") for offset in (-1, 0, 1, 2))
        curve = c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a))
        result[start : start + _BLOCK_ROWS] = b + part / 2 * curve
    return result


def _completed(
    rows: Stamped, channels: Sequence[Channel], step: float, filling: _Filling, tally: Tally
) -> Stamped:
    """Interpolate missing values, and leave out the rows in which a channel has been missing for long."""
    missing = np.isnan(rows.samples)
    if not missing.any():
        return rows
    rows = replace(rows, samples=rows.samples.copy())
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
    holed = missing.any(axis=1)
    filling.add(_VALUE, int(missing.sum()), int(holed.sum()), rows.lines[holed.argmax()])
    return rows[~lost] if lost.any() else rows


def _on_grid(rows: Stamped, rate_hz: float, filling: _Filling, tally: Tally) -> tuple[Floats, Ints]:
    first = float(rows.times[0])
    ticks = mapped(lambda times: (times - first) * rate_hz, rows.times)
    if _spread(block - start - np.arange(len(block)) for start, block in blocks(ticks)) < 0.95:
        return rows.samples, rows.labels
    phase = np.angle(np.exp(2j * np.pi * loaded(ticks[:_BLOCK_ROWS])).sum()) / (2 * np.pi)
    slots = mapped(lambda block: np.rint(block - phase) - np.rint(-phase), ticks)
    near = _spread(block for _, block in blocks(mapped(np.subtract, ticks, slots))) < 0.8
    if near and not any_row(lambda block: np.diff(block) <= 0, slots, 1):
        ticks = slots
    else:
        text = "the timestamps are uneven, so the samples were interpolated to {each}."
        tally.note(text, rows.source, each=[f"{rate_hz:g} Hz"])
    if len(gaps := rows_where(lambda block: np.diff(block) > 1.75, ticks, 1)):
        # Jitter makes some steps look like a lost sample, but no more are lost than the rows fall short by.
        lost, short = np.rint(ticks[gaps + 1] - ticks[gaps] - 1), round(ticks[-1]) + 1 - len(rows)
        made = int(max(min(lost.sum(), short), lost[lost > 2].sum()))
        filling.add("short gap", len(gaps), made, rows.lines[gaps[0] + 1])
    # A stretch that was sampled faster is interpolated on a finer grid and filtered, or it would alias.
    lengths = (block[_DENSE_ROWS:] - block[:-_DENSE_ROWS] for _, block in blocks(ticks, _DENSE_ROWS))
    densest = _DENSE_ROWS / min(own.min(initial=_DENSE_ROWS) for own in lengths)
    finer = min(math.ceil(densest), _FINEST) if densest > 1.4 else 1
    return _interpolated_at(rows, ticks, finer)


def _spread(parts: Iterable[Floats]) -> float:
    least, most = zip(*((part.min(), part.max()) for part in parts), strict=True)
    return float(max(most) - min(least))


def _interpolated_at(rows: Stamped, ticks: Floats, finer: int) -> tuple[Floats, Ints]:
    """The samples at each whole tick, by way of a grid that is so many times `finer`."""
    samples, labels = Spool(rows.samples), Spool(rows.labels)
    done, count = 0, int(ticks[-1] + 0.5) * finer + 1
    for start, stop in spans(ticks, _BLOCK_ROWS):
        own = loaded(ticks[start : stop + 1])
        end = count if stop == len(ticks) else min(math.ceil(own[-1] * finer), count)
        positions = np.interp(np.arange(done, end) / finer, own, start + np.arange(len(own)))
        samples.add(interpolated(rows.samples, positions))
        labels.add(rows.labels[np.rint(positions[-done % finer :: finer]).astype(np.intp)])
        done = end
    return resampled(samples.array(), finer, 1) if finer > 1 else samples.array(), labels.array()
