"""How fast and how regularly a class repeats in each sensor, from the autocorrelation of its recordings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.signal import find_peaks

from hartool.arrays import Floats
from hartool.train.data.channels.sensors import Sensor

SLOWEST_HZ, FASTEST_HZ = 0.2, 4.0
_MARGIN = 1.3
"""Periods are looked for this far beyond those limits."""
_PIECE_S = 24.0
_MOST_PIECES = 200
_FINE_HZ = 200
"""The autocorrelation is read at this rate or more."""
_SLOWEST_STEPS_HZ = 1.1
_STEPS_OF_MOTION, _STEPS_OF_LENGTH = 0.1, 0.3
"""Steps hold more than these shares of the power of all axes, and of that of the acceleration's length."""


@dataclass(frozen=True)
class Pace:
    channels: tuple[int, ...]
    steps: bool
    """Whether the length of the acceleration shows the cycles, as it does in walking, running and jumping."""
    period_s: float
    quick_s: float
    slow_s: float
    """Most bouts have a period between these two."""
    regularity: float
    """The median autocorrelation at the period of the whole motion: 1 for a perfect cycle, and near 0 for none."""


@dataclass(frozen=True)
class _Piece:
    period_s: float
    regularity: float
    step_s: float | None


def pieces_of(stretches: Sequence[Floats], rate_hz: float) -> list[Floats]:
    """An even choice of parts of `stretches`, each short enough to have one pace."""
    parts = [
        part
        for stretch in stretches
        for part in np.array_split(stretch, max(1, round(len(stretch) / rate_hz / _PIECE_S)))
        if len(part) >= 8
    ]
    return parts[:: -(-len(parts) // _MOST_PIECES) or 1]


def paces(pieces: Sequence[Floats], sensor: Sensor, rate_hz: float) -> list[Pace]:
    """That of the sensor's steps if it shows any, and then that of its whole motion. There is none without a cycle."""
    channels = sensor.indices[:3]
    feels_gravity = sensor.kind in ("accelerometer", "other") and len(channels) == 3
    measured = [_measure(piece[:, channels], rate_hz, feels_gravity) for piece in pieces]
    if not (found := [piece for piece in measured if piece]):
        return []
    regularity = float(np.median([piece.regularity if piece else 0.0 for piece in measured]))
    # A pause or a change of posture has a period too, but not a regular one.
    least = np.median([piece.regularity for piece in found]) / 2
    found = [piece for piece in found if piece.regularity >= least]

    def pace(periods: list[float], *, steps: bool) -> Pace:
        usual, quick, slow = np.quantile(periods, [0.5, 0.1, 0.9], method="nearest").tolist()
        return Pace(channels, steps, usual, quick, slow, regularity)

    whole = pace([piece.period_s for piece in found], steps=False)
    steps = [piece.step_s for piece in found if piece.step_s]
    return [pace(steps, steps=True), whole] if 2 * len(steps) >= len(found) else [whole]


def _measure(axes: Floats, rate_hz: float, feels_gravity: bool) -> _Piece | None:
    size = 2 * next_fast_len(len(axes))
    hertz = rfftfreq(size, 1 / rate_hz)
    weights = hertz**4 / (hertz**4 + (0.6 * SLOWEST_HZ) ** 4) / (1 + (hertz / FASTEST_HZ) ** 4)

    def power(signals: Floats) -> Floats:
        return np.asarray(
            (np.abs(rfft(signals - signals.mean(axis=0), size, axis=0)) ** 2).sum(axis=1) * weights
        )

    motion, finer = power(axes), int(np.ceil(_FINE_HZ / rate_hz))
    longest = min(_MARGIN / SLOWEST_HZ * rate_hz, 0.6 * len(axes))
    alike = irfft(motion, finer * size)[: int(finer * longest)]
    if not np.ptp(axes, axis=0).any() or len(alike) < 3:
        return None
    alike /= alike[0]
    lags = find_peaks(alike, height=0.01)[0]
    lags = lags[(lags > finer * rate_hz / FASTEST_HZ / _MARGIN) & (np.minimum.accumulate(alike)[lags] < 0)]
    if not len(lags):
        return None
    lag = lags[alike[lags] >= 0.8 * alike[lags].max()][0]
    period, step = float(lag / finer / rate_hz), None

    length = np.linalg.norm(axes, axis=1, keepdims=True)
    # Without gravity, the length would be the rectified motion, which has twice its rate.
    if feels_gravity and np.linalg.norm(axes.mean(axis=0)) > length.mean() / 2:
        # The period is a step or a stride. A swinging arm adds much at the stride's rate, so that counts for less.
        bounce, best = power(length), 0.0
        for steps, weight in ((1, 1), (2, 3)):
            own = bounce[np.abs(hertz * period / steps - 1) < 0.15].sum()
            strong = own > max(_STEPS_OF_MOTION * motion.sum(), _STEPS_OF_LENGTH * bounce.sum())
            if strong and _SLOWEST_STEPS_HZ < steps / period < 1.1 * FASTEST_HZ and weight * own > best:
                step, best = period / steps, weight * own
    return _Piece(period, float(alike[lag]), step)
