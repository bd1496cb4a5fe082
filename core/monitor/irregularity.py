"""How disorderly the intervals between beats are. `hartool_irregularity.h` matches this bit for bit."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool.arrays import Array
from hartool.ecg.arithmetic import OCTAVE, Arithmetic

KEPT = 16
MEASURES = 7


class Mean:
    """It moves by 2 to the -`bits` of the way to each value, or further while it is young. It keeps 8 more bits."""

    def __init__(self, bits: int, arithmetic: Arithmetic) -> None:
        self._bits, self._shift = bits, arithmetic.shift
        self._count = 0
        self._mean: Any = 0

    def after_each(self, values: Array) -> Array:
        mean, bits, found = self._mean, self._bits, []
        young = min(max((1 << bits) - self._count, 0), len(values))
        for value in (256 * values[:young]).tolist():
            self._count += 1
            found.append(mean := mean + self._shift(value - mean, self._count.bit_length() - 1))
        rest = (256 * values[young:]).tolist()
        if values.dtype.kind == "f":
            found += [mean := mean + (value - mean) / (1 << bits) for value in rest]
        else:
            found += [mean := mean + (value - mean >> bits) for value in rest]
        self._mean = mean
        return np.asarray(self._shift(np.array(found, values.dtype), 8))


class Irregularity:
    """Takes logarithms of intervals. The first has always been there."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self._arithmetic = arithmetic
        self._kept: Array | None = None
        self._means = [Mean(bits, arithmetic) for bits in (3, 5) for _ in range(MEASURES)]

    def follow(self, intervals: Array) -> tuple[Array, Array]:
        """(intervals, KEPT): each with those before it, newest first. And the quick and slow means of measures."""
        known = np.concatenate(
            [intervals[:1].repeat(KEPT - 1) if self._kept is None else self._kept, intervals]
        )
        self._kept, last = known[1 - KEPT :].copy(), sliding_window_view(known, KEPT)[:, ::-1]
        apart = np.abs(last[:, 1:] - last[:, :1])
        medians = [np.sort(last[:, at : at + 3], axis=1)[:, 1] for at in (0, 3)]
        pair = (apart[:, 1:-1] + np.abs(last[:, 3:] - last[:, 1:2])).min(axis=1)
        measures = [
            *(
                256 * (apart < limit).sum(axis=1).astype(intervals.dtype) for limit in (82, 246)
            ),  # 0.04 and 0.12 octaves
            *map(
                self._step, [*apart.T[:3], np.abs(medians[0] - medians[1]), self._arithmetic.shift(pair, 1)]
            ),
        ]
        return last, np.column_stack(
            [mean.after_each(each) for mean, each in zip(self._means, 2 * measures, strict=True)]
        )

    def _step(self, difference: Array) -> Array:
        """The logarithm of a difference of logarithms, between 0.02 and 0.52 octaves."""
        return np.asarray(self._arithmetic.log(np.minimum(difference, OCTAVE // 2) + 41) - 8 * OCTAVE)
