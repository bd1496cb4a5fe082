"""The feature sets FS1 and FS2 of Mathews (2017, 6.2.3).

The thesis looks ahead for its two means of intervals. Here they are of the last ten beats, and a running mean.
"""

from typing import Any

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import Arithmetic
from hartool.ecg.boundaries import Limits, delineate
from hartool.ecg.describer import MEAN_BITS, POSITION_BITS, Describer, Grid, RunningMean, interpolate

_LOCAL = 10
_STEP_BITS = 4
"""Times count sixteenths of a sample, but for the sum of the last ten intervals."""


class _Thesis(Describer):
    def __init__(self, rate_hz: float, floor: Any, arithmetic: Arithmetic) -> None:
        super().__init__(rate_hz, floor, arithmetic)
        self._lasting = RunningMean(8)
        self._last: Ints | None = None

    @staticmethod
    def grid(rate_hz: float) -> Grid:
        limits = Limits.at(rate_hz)
        return Grid(-limits.peak << POSITION_BITS, 1 << POSITION_BITS, limits.length)

    def _intervals(self, before: Ints, after: Ints) -> list[Array]:
        known = np.concatenate([before[:1].repeat(_LOCAL - 1) if self._last is None else self._last, before])
        self._last = known[1 - _LOCAL :]
        lasting = self._lasting.before_each(before) >> MEAN_BITS - _STEP_BITS
        local = np.convolve(known, np.ones(_LOCAL, np.int64), "valid")
        return [before << _STEP_BITS, after << _STEP_BITS, lasting, local]

    def _at(self, waves: Array, positions: Ints) -> Array:
        rows, whole = np.arange(len(waves))[:, None], positions >> POSITION_BITS
        return interpolate(waves[rows, whole], waves[rows, whole + 1], positions, self.arithmetic)


class FS1(_Thesis):
    """Four intervals, the QRS and T durations, the P wave's presence, and samples between the boundaries."""

    width = 26
    amplitudes = 19

    def describe(self, waves: Array, before: Ints, after: Ints) -> Array:
        found = delineate(waves, after, Limits.at(self.rate_hz))
        qrs, t_wave = found.offset - found.onset, found.t_end - found.offset
        # 7282 is a ninth in Q16.
        in_qrs = (found.onset << POSITION_BITS)[:, None] + (np.outer(qrs, np.arange(10)) * 7282 >> 8)
        in_t = (found.offset << POSITION_BITS)[:, None] + np.outer(t_wave, np.arange(9)) * 32
        durations = [qrs << _STEP_BITS, t_wave << _STEP_BITS, found.has_p * 1024]
        samples = self._at(waves, np.hstack([in_qrs, in_t]))
        return np.column_stack([*self._intervals(before, after), *durations, samples])


class FS2(_Thesis):
    """Four intervals, and samples at fixed times."""

    width = 22
    amplitudes = 18

    @staticmethod
    def positions(rate_hz: float) -> Ints:
        """In the wave, with POSITION_BITS."""
        limits = Limits.at(rate_hz)
        seconds = np.concatenate([np.linspace(-0.05, 0.1, 9), np.linspace(0.15, 0.5, 9)])
        return np.asarray(np.rint((limits.peak + seconds * rate_hz) * (1 << POSITION_BITS)), np.int64)

    def describe(self, waves: Array, before: Ints, after: Ints) -> Array:
        samples = self._at(waves, self.positions(self.rate_hz)[None])
        return np.column_stack([*self._intervals(before, after), samples])


def as_ratios(values: Array, arithmetic: Arithmetic) -> Array:
    """With the four intervals as ratios, which differ less from one patient to the next than their lengths do."""
    before, after, lasting, local = arithmetic.log(np.maximum(values[:, :4], 1)).T
    return np.column_stack(
        [before - lasting, after - lasting, before - local, local - lasting, values[:, 4:]]
    )
