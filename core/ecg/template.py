"""The default features: how a beat differs from the wearer's own rhythm and usual beat.

Each is the logarithm of a ratio, so none depends on the lead's gain or polarity, and each stretch of the wave
loses its own baseline. Features of the beat's own shape were tried, and did worse on unseen patients.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import OCTAVE, Arithmetic
from hartool.ecg.describer import MEAN_BITS, POSITION_BITS, Describer, Grid, RunningMean

GRID_HZ = 114
LENGTH = 64
"""Samples in the template, from 210 ms before the beat."""
_P, _QRS, _PEAK = slice(0, 16), slice(16, 32), 24
_SLACK = 4
"""A wave may move this many samples either way to fit the template."""
_FRACTION_BITS = 4


class _Sizes(NamedTuple):
    """Logarithms of the summed magnitudes of one view of the waves."""

    beat: Array
    template: Array
    difference: Array
    sum: Array


class _Quantile:
    """Follows a series in bounded steps: at its median if they are equal. The first steps are longer."""

    def __init__(self, down: int, up: int) -> None:
        self._down, self._up = down, up
        self._count = 0
        self._value: Any = 0

    def before_each(self, values: Array) -> Array:
        found = []
        held = self._value if self._count else values[0].item()
        for value in values.tolist():
            self._count += 1
            boost = max((OCTAVE >> self._count.bit_length()) // self._up, 1)
            found.append(held)
            held += min(max(value - held, -self._down * boost), self._up * boost)
        self._value = held
        return np.array(found)


class Template(Describer):
    width = 18

    def __init__(self, rate_hz: float, floor: Any, arithmetic: Arithmetic) -> None:
        super().__init__(rate_hz, floor, arithmetic)
        self._template: Array | None = None
        self._learned = 0
        self._previous: Array | None = None
        self._recent, self._lasting = RunningMean(3), RunningMean(8)
        self._slowest = _Quantile(OCTAVE >> 8, OCTAVE >> 5)
        self._irregularity = [_Quantile(OCTAVE >> bits, OCTAVE >> bits) for bits in (3, 5)]
        self._usual = [_Quantile(OCTAVE >> 4, OCTAVE >> 4) for _ in range(4)]

    @staticmethod
    def grid(rate_hz: float) -> Grid:
        stride = round(rate_hz / GRID_HZ * (1 << POSITION_BITS))
        return Grid(-(_PEAK + _SLACK) * stride, stride, LENGTH + 2 * _SLACK)

    def describe(self, waves: Array, before: Ints, after: Ints) -> Array:
        on_time = 12 * (before << MEAN_BITS) > 11 * self._recent.before_each(before)
        shape = self._shape(*self._follow(waves * (1 << _FRACTION_BITS), on_time))
        return np.column_stack([*self._rhythm(before, after), *shape])

    def _rhythm(self, before: Ints, after: Ints) -> list[Array]:
        log = self.arithmetic.log
        interval = log(before)
        previous = np.concatenate([interval[:1] if self._previous is None else self._previous, interval[:-1]])
        self._previous = interval[-1:]
        change = log(np.abs(previous - interval) + (OCTAVE >> 6))
        return [
            log(after) - interval,
            previous - interval,
            interval + MEAN_BITS * OCTAVE - log(self._lasting.before_each(before)),
            interval - self._slowest.before_each(interval),
            *(median.before_each(change) for median in self._irregularity),
        ]

    def _follow(self, waves: Array, on_time: Array) -> tuple[Array, Array]:
        """Each wave where it best fits the template, and that template. It learns only from beats on time."""
        template = waves[0, _SLACK:-_SLACK] if self._template is None else self._template
        slopes = sliding_window_view(_slope(waves[:, _QRS.start : _QRS.stop + 2 * _SLACK]), 14, axis=1)
        beats, templates = np.empty((2, len(waves), LENGTH), waves.dtype)
        for index, learns in enumerate(on_time.tolist()):
            move = np.abs(slopes[index] - _slope(template[_QRS])).sum(axis=1).argmin()
            beats[index] = beat = waves[index, move : move + LENGTH]
            templates[index] = template
            if learns:
                self._learned += 1
                bits = min(self._learned.bit_length() - 1, 4)
                template = template + self.arithmetic.shift(beat - template, bits)
        self._template = template
        return beats, templates

    def _shape(self, beats: Array, templates: Array) -> list[Array]:
        shift, log, both = self.arithmetic.shift, self.arithmetic.log, np.stack([beats, templates])
        level = self._level(both[..., _QRS], 4)
        reference = np.abs(level[1]).sum(axis=1) + self.floor
        least, size = shift(reference, 6), log(reference)

        def sizes(view: Array, bits: int = 0) -> _Sizes:
            parts = (view[0], view[1], view[0] - view[1], view[0] + view[1])
            return _Sizes(*(log(shift(np.abs(part).sum(axis=1), bits) + least) for part in parts))

        qrs, slope, bend = sizes(level), sizes(_slope(both[..., _QRS])), sizes(np.diff(both[..., _QRS], 2))
        p_wave, p_slope = sizes(self._detrended(both[..., _P])), sizes(_slope(both[..., _P]))
        whole = sizes(self._level(both, 6), 2)
        gains = [each.beat - each.template for each in (qrs, slope, bend, p_wave, p_slope)]
        distances = [*(each.difference - size for each in (qrs, p_wave, whole)), slope.difference - slope.sum]
        return [
            *(new - usual.before_each(new) for new, usual in zip(distances, self._usual, strict=True)),
            whole.difference - size,
            whole.difference - whole.sum,
            qrs.difference - qrs.sum,
            gains[0],
            gains[0] - gains[1],  # a wide beat has less slope for its height
            gains[1] - gains[2],
            *gains[3:],
        ]

    def _level(self, waves: Array, bits: int) -> Array:
        """Waves of 2 to the `bits` samples, less their means."""
        return np.asarray(waves - self.arithmetic.shift(waves.sum(axis=-1, keepdims=True), bits))

    def _detrended(self, waves: Array) -> Array:
        """Waves of 16 samples, less the line through the means of their halves."""
        early, late = (half.sum(axis=-1, keepdims=True) for half in np.split(waves, 2, axis=-1))
        line = 8 * (early + late) + (late - early) * np.arange(-15, 16, 2)
        return np.asarray(waves - self.arithmetic.shift(line, 7))


def _slope(waves: Array) -> Array:
    return np.asarray(waves[..., 2:] - waves[..., :-2])
