"""The further features of Xue 2020 (ch. 4), Alshurafa et al. (table I) and Mathews 2017 (3.3), and mixes of them."""

from collections.abc import Iterator
from itertools import chain

from hartool.graph import Op
from hartool.ops.butterworth import LEAST_CUTOFF, MOST_CUTOFF, Butterworth
from hartool.ops.despike import Despike
from hartool.statistics import Feature
from hartool.statistics.autoregression import ORDER
from hartool.statistics.distribution import BINS
from hartool.train.data.names import words
from hartool.train.features import Signals, feature_set, of_each
from hartool.train.features.sets.motion import SIZES, correlation, full, level, shape

_LOW_PASS_HZ = 20


def _triples(signals: Signals) -> list[tuple[int, ...]]:
    return [sensor.indices for sensor in signals.sensors if len(sensor.indices) == 3]


@feature_set
def median_filter(signals: Signals) -> Iterator[Op]:
    yield Despike()


@feature_set
def low_pass(signals: Signals) -> Iterator[Op]:
    """At a low rate there is nothing above 20 Hz to remove."""
    if (cutoff := _LOW_PASS_HZ / signals.rate_hz) <= MOST_CUTOFF:
        yield Butterworth.design(max(cutoff, LEAST_CUTOFF))


@feature_set
def jerk(signals: Signals) -> Iterator[Feature]:
    return of_each(signals.jerks, *SIZES, "autocorrelation")


@feature_set
def magnitude(signals: Signals) -> Iterator[Feature]:
    """Of each sensor and of its jerk. These do not change when the sensor is turned."""
    return of_each(signals.magnitudes, "log_rms", *SIZES, "autocorrelation")


@feature_set
def quartiles(signals: Signals) -> Iterator[Feature]:
    return of_each(signals.channels, "median", "log_interquartile")


@feature_set
def energy(signals: Signals) -> Iterator[Feature]:
    yield from of_each(signals.channels, "log_rms")
    yield from (Feature("log_area", axes) for axes in _triples(signals))


@feature_set
def autoregression(signals: Signals) -> Iterator[Feature]:
    lags = range(1, ORDER + 1) if signals.length > ORDER else ()
    return (Feature("autoregression", (at,), (lag,)) for at in signals.channels for lag in lags)


@feature_set
def bins(signals: Signals) -> Iterator[Feature]:
    return (Feature("bin_share", (at,), (index,)) for at in signals.channels for index in range(BINS))


@feature_set
def spectrum(signals: Signals) -> Iterator[Feature]:
    return of_each(signals.channels, "spectral_entropy", "spectral_centroid", "spectral_skewness")


@feature_set
def angles(signals: Signals) -> Iterator[Feature]:
    """Between each axis of an accelerometer and gravity."""
    for sensor in signals.sensors:
        if sensor.kind == "accelerometer" and len(sensor.indices) == 3:
            x, y, z = map(signals.slow, sensor.indices)
            yield from (Feature("cosine", axes) for axes in ((x, y, z), (y, z, x), (z, x, y)))


@feature_set
def quarters(signals: Signals) -> Iterator[Feature]:
    """The course of each channel and of gravity, which tells one change of posture from another."""
    for at in signals.channels:
        yield from (Feature("quarter_mean", (at,), (index,)) for index in range(4))
        yield Feature("gradient", (at,))
    yield from of_each(signals.gravity.values(), "rise")


@feature_set
def heart_rate(signals: Signals) -> Iterator[Feature]:
    pulses = [
        at
        for at, channel in enumerate(signals.inputs)
        if channel.unit == "bpm" or {"hr", "bpm", "heart", "heartrate", "pulse"} & set(words(channel.name))
    ]
    return of_each(pulses, "mean", "gradient")


@feature_set
def alshurafa(signals: Signals) -> Iterator[Feature | Op]:
    own = of_each(signals.channels, "log_deviation", "log_rms", "rise", "zero_crossing_rate", "crossing_rate")
    return chain(level(signals), own, quartiles(signals), shape(signals), correlation(signals))


@feature_set
def xue(signals: Signals) -> Iterator[Feature | Op]:
    sets = (
        median_filter,
        low_pass,
        full,
        jerk,
        magnitude,
        quartiles,
        energy,
        autoregression,
        spectrum,
        angles,
    )
    return chain.from_iterable(each(signals) for each in sets)
