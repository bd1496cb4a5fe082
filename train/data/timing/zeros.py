"""Stretches in which a logger wrote zeros because it had no readings."""

from collections.abc import Sequence

import numpy as np

from hartool.arrays import Floats
from hartool.blocks import any_row, excerpts, mapped
from hartool.messages import Tally
from hartool.recording import Channel
from hartool.train.data.channels.sensors import motion_sensors
from hartool.train.data.labels import run_arrays
from hartool.train.data.timing.stamped import Stamped

_LEAST_S, _LEAST_ROWS = 1.0, 10
_LOOKED_AT = 1 << 16


def without_zeros(rows: Stamped, channels: Sequence[Channel], rate_hz: float, tally: Tally) -> list[Stamped]:
    """The pieces between them. A sensor that feels gravity never reads exactly 0 on all axes for long."""
    pieces = [rows]
    for sensor in (each for each in motion_sensors(channels) if each.kind == "accelerometer"):
        pieces = [part for piece in pieces for part in _between(piece, sensor.indices, rate_hz, tally)]
    return pieces


def _between(rows: Stamped, axes: Sequence[int], rate_hz: float, tally: Tally) -> list[Stamped]:
    x, y, z = axes
    zero = mapped(lambda block: (block[:, x] == 0) & (block[:, y] == 0) & (block[:, z] == 0), rows.samples)
    if not any_row(lambda block: block[1:] & block[:-1], zero, 1):
        return [rows]
    starts, stops, held = run_arrays(zero)
    long = held & (stops - starts >= max(_LEAST_S * rate_hz, _LEAST_ROWS))
    edges = np.concatenate([[0], np.column_stack([starts, stops])[long].ravel(), [len(rows)]]).reshape(-1, 2)
    pieces = [rows[start:stop] for start, stop in edges.tolist() if stop > start]
    if not long.any() or not pieces or not _feels_gravity(max(pieces, key=len).samples[:, list(axes)]):
        return [rows]
    text = "left out {} in which the accelerometer reads exactly 0, as loggers write for no reading: {part}."
    lost = int((stops - starts)[long].sum())
    line = rows.lines[starts[long][0]]
    tally.warn(text, rows.source, int(long.sum()), "long run", line, part=(lost, len(rows)))
    return pieces


def _feels_gravity(readings: Floats) -> bool:
    """Whether it keeps a direction for a while. One that has gravity taken out swings about 0, and may rest there."""
    sampled = np.nan_to_num(np.concatenate(excerpts(readings, _LOOKED_AT)))
    stretches = np.array_split(sampled, min(len(sampled) // 256 + 1, 64))
    steady = [
        np.linalg.norm(own.mean(axis=0)) > 0.5 * np.linalg.norm(own, axis=1).mean() for own in stretches
    ]
    return bool(np.mean(steady) > 0.5)
