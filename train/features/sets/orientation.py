"""The sets that do not depend on how the sensor is worn. Each is the same in a mirror too."""

from collections.abc import Iterator
from itertools import chain, combinations, combinations_with_replacement

from hartool.graph import Op
from hartool.statistics import Feature
from hartool.train.data.channels.sensors import Sensor, motion_sensors, place_of
from hartool.train.features import Signals, feature_set, of_each
from hartool.train.features.sets.course import eighths_of
from hartool.train.features.sets.motion import (
    SIZES,
    cadence,
    cadence_of,
    correlation,
    octaves_of,
    vertical,
)

EXACT_SETS = {
    "flips": ("unsigned", "invariant", "invariant-eighths", "vertical", "cadence"),
    "any": ("invariant", "invariant-eighths", "vertical", "cadence"),
}
"""For each `--orientation`, the sets that hold to it by construction. The first is its default."""
_UNSIGNED = ("log_deviation", "log_step", "autocorrelation")
_OF_A_LENGTH = ("log_rms", "log_maximum", *_UNSIGNED)
_MOST_CROSSED = 2
"""With more sensors than this, only those in one case are coupled."""


@feature_set
def unsigned(signals: Signals) -> Iterator[Feature | Op]:
    """The same whichever way each axis points."""
    axes = [at for sensor in motion_sensors(signals.inputs) for at in sensor.indices]
    yield from of_each(
        [signals.slow(at) for at in axes if at in signals.gravity], "absolute_mean", "log_deviation"
    )
    yield from of_each(axes, *_UNSIGNED)
    yield from octaves_of(axes, signals)
    yield from (
        Feature("coupling", each.signals) for each in correlation(signals) if isinstance(each, Feature)
    )
    yield from _projected(signals)


@feature_set
def invariant(signals: Signals) -> Iterator[Feature | Op]:
    """The same however each case is turned."""
    yield from _projected(signals)
    yield from octaves_of([signals.along(sensor) for sensor in signals.plumbed], signals)
    turning = motion_sensors(signals.inputs)
    for sensor in turning:
        if sensor not in signals.plumbed:
            length, jerk = _lengths(sensor, signals)
            yield from of_each([length], *_OF_A_LENGTH, "skewness")
            yield from of_each([jerk], "log_rms", "log_maximum")
            yield from chain(octaves_of([length], signals), cadence_of([length], signals))
    for one, other in combinations_with_replacement(turning, 2):
        if len(turning) <= _MOST_CROSSED or place_of(one, signals.inputs) == place_of(other, signals.inputs):
            yield Feature("sensor_coupling", one.indices + other.indices)
            for a, b in ((one, other), (other, one)):
                if a in signals.plumbed:
                    yield Feature("signal_coupling", (signals.along(a), *b.indices))
    for sensor, plumb in signals.plumbed.items():
        yield Feature("sensor_coupling", (*map(signals.slow, plumb.indices), *sensor.indices))


@feature_set
def invariant_eighths(signals: Signals) -> Iterator[Feature]:
    """`eighths` of each sensor along gravity and across it or, where there is no gravity, of its length."""
    for sensor in motion_sensors(signals.inputs):
        if sensor not in signals.plumbed:
            yield from eighths_of(_lengths(sensor, signals), signals)
            continue
        along = eighths_of([signals.along(sensor)], signals)
        yield from (
            each for each in along if not _turns_in_a_mirror(sensor) or each.statistic != "eighth_mean"
        )
        yield from eighths_of([signals.across(sensor)], signals)
    yield from eighths_of(_others(signals), signals)


def _projected(signals: Signals) -> Iterator[Feature | Op]:
    """Of the motion along gravity and across it, and of the channels that do not turn."""
    yield from chain(vertical(signals), cadence(signals))
    for sensor in signals.plumbed:
        yield from of_each([signals.along(sensor)], *_UNSIGNED, *["mean"] * (sensor.kind == "magnetometer"))
        yield from of_each([signals.across(sensor)], *_OF_A_LENGTH)
    for plumb in signals.gravities:
        case = [sensor for sensor, own in signals.plumbed.items() if own == plumb]
        signed = {signals.along(sensor) for sensor in case if _turns_in_a_mirror(sensor)}
        for pair in combinations([*map(signals.along, case), *map(signals.across, case)], 2):
            yield Feature("coupling" if signed.intersection(pair) else "correlation", pair)
    yield from of_each(map(signals.slow, _others(signals)), "mean")
    yield from chain(
        of_each(_others(signals), *SIZES, "autocorrelation"), octaves_of(_others(signals), signals)
    )


def _turns_in_a_mirror(sensor: Sensor) -> bool:
    return sensor.kind == "gyroscope"


def _lengths(sensor: Sensor, signals: Signals) -> tuple[int, int]:
    """The magnitude of `sensor`, and that of its jerk."""
    at = signals.vectors.index(sensor.indices)
    return signals.magnitudes[at], signals.magnitudes[at + len(signals.vectors) // 2]


def _others(signals: Signals) -> list[int]:
    turning = {at for sensor in motion_sensors(signals.inputs) for at in sensor.indices}
    return [at for at in signals.channels if at not in turning]
