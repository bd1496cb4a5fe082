"""The sets for motion sensors: eight that each do one thing, and five mixes of them."""

from collections.abc import Iterable, Iterator
from itertools import chain, combinations, pairwise

import numpy as np

from hartool.graph import Op
from hartool.statistics import Feature
from hartool.statistics.spectrum import fft_size
from hartool.train.features import Signals, feature_set, of_each

SIZES = ("log_deviation", "log_maximum", "log_minimum", "log_step")
_BANDS = 8
_MOST_OCTAVES = 6
_CADENCE_HZ = 20
"""Cadence is read at this rate, or up to twice it."""
_PERIODS_S, _LAGS_S = (0.25, 1.3), [tenth / 10 for tenth in range(1, 9)]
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
    return octaves_of(signals.channels, signals)


def octaves_of(chosen: Iterable[int], signals: Signals) -> Iterator[Feature]:
    levels = range(1, signals.length.bit_length() - 1)[-_MOST_OCTAVES:]
    return (Feature("log_octave", (at,), (octave,)) for at in chosen for octave in levels)


@feature_set
def vertical(signals: Signals) -> Iterator[Feature]:
    """How far and how fast each accelerometer moves along gravity."""
    upright = list(map(signals.along, signals.gravities))
    return chain(of_each(upright, *SIZES, "autocorrelation", "skewness"), octaves_of(upright, signals))


@feature_set
def cadence(signals: Signals) -> Iterator[Feature]:
    """How that motion repeats."""
    return cadence_of(map(signals.along, signals.gravities), signals)


def cadence_of(chosen: Iterable[int], signals: Signals) -> Iterator[Feature]:
    """There is none if the rate is too low or the window too short to show a step."""
    step = max(int(signals.rate_hz // _CADENCE_HZ), 1)
    rate = signals.rate_hz / step
    first, last = (
        round(_PERIODS_S[0] * rate),
        min(round(_PERIODS_S[1] * rate), signals.length // step * 2 // 3),
    )
    lags = [lag for lag in dict.fromkeys(round(seconds * rate) for seconds in _LAGS_S) if 1 <= lag <= last]
    for at in chosen if 2 <= first < last else ():
        yield from (Feature("cadence_at", (at,), (step, last, lag)) for lag in lags)
        yield Feature("cadence_trough", (at,), (step, last, 1))
        yield from (Feature(name, (at,), (step, last, first)) for name in ("cadence_peak", "cadence_period"))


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
def worn(signals: Signals) -> Iterator[Feature | Op]:
    """`lean`, with vertical motion and cadence in place of each channel's octaves. Without gravity, it is `lean`."""
    if not signals.gravities:
        return iter(lean(signals))
    plain = (each for each in lean(signals) if isinstance(each, Op) or each.statistic != "log_octave")
    return chain(plain, vertical(signals), cadence(signals))


@feature_set
def full(signals: Signals) -> Iterator[Feature | Op]:
    return chain(basic(signals), shape(signals), bands(signals))
