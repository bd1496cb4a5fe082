"""Where the QRS complex starts and ends, where the T wave ends, and whether a P wave comes first.

The thesis takes these from ecgpuwave. These rules are far simpler, so that a device can follow them.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints, Mask


@dataclass(frozen=True)
class Limits:
    """Each is a number of samples."""

    slope: int
    """A slope is the difference between the samples this far to either side."""
    onset: int
    """The farthest that the QRS complex starts before the beat."""
    offset: int
    st: int
    """The least time from the end of the QRS complex to the peak of the T wave."""
    t_end: int
    """The farthest that the T wave ends after the beat."""
    p_half: int
    """Half the width of a P wave, whose peak lies at least this far before the QRS complex."""
    pr: int
    """And at most this far."""

    @classmethod
    def at(cls, rate_hz: float) -> "Limits":
        return cls(*(round(seconds * rate_hz) for seconds in (0.008, 0.1, 0.14, 0.06, 0.5, 0.045, 0.2)))

    @property
    def peak(self) -> int:
        """The beat's index in its wave."""
        return self.onset + self.pr + self.p_half

    @property
    def length(self) -> int:
        return self.peak + self.t_end + 2


@dataclass(frozen=True, eq=False)
class Boundaries:
    """Each is (beats,). Indices are into the waves."""

    onset: Ints
    offset: Ints
    t_end: Ints
    has_p: Mask


def delineate(waves: Array, after: Ints, limits: Limits) -> Boundaries:
    """`waves` is (beats, length), without baseline, and `after` the samples to each next beat."""
    peak, index = limits.peak, np.arange(waves.shape[1])
    near = index[peak - limits.onset : peak + limits.offset + 1]
    slopes = np.abs(waves[:, near + limits.slope] - waves[:, near - limits.slope])
    steep = 5 * slopes > slopes.max(axis=1, keepdims=True)
    onset, offset = np.where(steep, near, peak).min(axis=1), np.where(steep, near, peak).max(axis=1)
    onset, offset = np.minimum(onset, peak), np.maximum(offset, peak)

    sizes, first = np.abs(waves), offset + limits.st
    last = np.maximum(peak + np.minimum(3 * after >> 2, limits.t_end), first)
    t_wave = np.where((index >= first[:, None]) & (index <= last[:, None]), sizes, -1)
    fallen = (index > t_wave.argmax(axis=1)[:, None]) & (4 * sizes <= t_wave.max(axis=1, keepdims=True))
    t_end = np.where(fallen, index, last[:, None]).min(axis=1)

    rows, tops = np.arange(len(waves))[:, None], onset[:, None] - np.arange(limits.p_half, limits.pr + 1)
    bumps = np.abs(
        2 * waves[rows, tops] - waves[rows, tops - limits.p_half] - waves[rows, tops + limits.p_half]
    )
    return Boundaries(
        onset, offset, np.minimum(t_end, last), 8 * bumps.max(axis=1) > sizes[:, near].max(axis=1)
    )
