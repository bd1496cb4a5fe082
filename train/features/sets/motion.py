"""The sets for motion sensors: six that each do one thing, and four mixes of them."""

from collections.abc import Iterator
from itertools import chain, combinations, pairwise

import numpy as np

from hartool.graph import Op
from hartool.statistics import Feature
from hartool.statistics.spectrum import fft_size
from hartool.train.features import Signals, feature_set, of_each

SIZES = ("log_deviation", "log_maximum", "log_minimum", "log_step")
_BANDS = 8
_MOST_OCTAVES = 6
_MOST_CROSSED = 6
"""With more channels than this, only the axes of one sensor are correlated."""


@feature_set
def level(signals: Signals) -> Iterator[Feature]:
    """The mean of each channel, and how much gravity moves."""
    yield from of_each(map(signals.slow, signals.channels), "mean")
    yield from of_each(signals.gravity.values(), "log_deviation")


@feature_set
def motion(signals: Signals) -> Iterator[Feature]:
    """How far and how fast each channel moves."""
    return of_each(signals.channels, *SIZES, "autocorrelation", "crossing_rate")


@feature_set
def shape(signals: Signals) -> Iterator[Feature]:
    return of_each(signals.channels, "skewness", "log_kurtosis")


@feature_set
def correlation(signals: Signals) -> Iterator[Feature]:
    few = len(signals.channels) <= _MOST_CROSSED
    groups = [tuple(signals.channels)] if few else [sensor.indices for sensor in signals.sensors]
    return (Feature("correlation", pair) for group in groups for pair in combinations(sorted(group), 2))


@feature_set
def bands(signals: Signals) -> Iterator[Feature]:
    """Energy in bands of the FFT that widen with frequency."""
    edges = np.unique(np.rint(np.geomspace(2, fft_size(signals.length) // 2 + 2, _BANDS + 1)) - 1)
    spans = [(int(first), int(stop) - 1) for first, stop in pairwise(edges)]
    return (Feature("log_band", (at,), span) for at in signals.channels for span in spans)


@feature_set
def octaves(signals: Signals) -> Iterator[Feature]:
    """Energy in the octaves of a Haar wavelet, at a fifth of the cost of `bands`. Long windows skip the top."""
    levels = range(1, signals.length.bit_length() - 1)[-_MOST_OCTAVES:]
    return (Feature("log_octave", (at,), (octave,)) for at in signals.channels for octave in levels)


@feature_set
def basic(signals: Signals) -> Iterator[Feature | Op]:
    return chain(level(signals), motion(signals), correlation(signals))


@feature_set
def haar(signals: Signals) -> Iterator[Feature | Op]:
    return chain(basic(signals), octaves(signals))


@feature_set
def lean(signals: Signals) -> Iterator[Feature | Op]:
    """Only what can be summed a hop at a time, so that a device need not hold a whole window."""
    return (each for each in haar(signals) if isinstance(each, Op) or each.statistic != "crossing_rate")


@feature_set
def full(signals: Signals) -> Iterator[Feature | Op]:
    return chain(basic(signals), shape(signals), bands(signals))
