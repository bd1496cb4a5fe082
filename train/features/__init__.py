"""Named sets of features, which `--features` mixes, and the choice among their features."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from hartool.errors import InputError
from hartool.graph import Op
from hartool.limits import MAX_FEATURES
from hartool.messages import listed
from hartool.ops.vertical import Projection
from hartool.recording import Channel
from hartool.statistics import Feature
from hartool.system.discovery import import_all
from hartool.train.data.channels.sensors import Sensor, motion_sensors, place_of, sensors


@dataclass(frozen=True)
class Signals:
    """What there is to describe, in order: the channels, gravity, projections, the channels' jerks, and magnitudes."""

    inputs: tuple[Channel, ...]
    split: tuple[int, ...]
    """The channels that have their gravity taken out."""
    length: int
    rate_hz: float
    gravities: Mapping[Sensor, float] = field(default_factory=dict)
    """The usual size of gravity in each accelerometer that feels it."""

    @property
    def channels(self) -> range:
        return range(len(self.inputs))

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        return sensors(self.inputs)

    @property
    def gravity(self) -> dict[int, int]:
        """For each of `split`, the signal that holds its gravity."""
        return {at: signal for signal, at in enumerate(self.split, len(self.inputs))}

    @cached_property
    def plumbed(self) -> dict[Sensor, Sensor]:
        """For each sensor in whose case gravity is felt, the accelerometer that feels it. Those come first."""
        found = {sensor: sensor for sensor in self.gravities}
        places = {place_of(sensor, self.inputs): sensor for sensor in reversed(found)}
        for sensor in motion_sensors(self.inputs):
            if sensor.kind != "accelerometer" and (place := place_of(sensor, self.inputs)) in places:
                found[sensor] = places[place]
        return found

    @property
    def projections(self) -> tuple[Projection, ...]:
        """Each of `plumbed` along gravity, and then each across it."""
        return tuple(
            Projection(sensor.indices, tuple(map(self.slow, plumb.indices)), across)
            for across in (False, True)
            for sensor, plumb in self.plumbed.items()
        )

    def along(self, sensor: Sensor) -> int:
        return len(self.inputs) + len(self.split) + list(self.plumbed).index(sensor)

    def across(self, sensor: Sensor) -> int:
        return self.along(sensor) + len(self.plumbed)

    @property
    def jerks(self) -> range:
        """One for each channel."""
        first = len(self.inputs) + len(self.split) + 2 * len(self.plumbed)
        return range(first, first + len(self.inputs))

    @property
    def vectors(self) -> tuple[tuple[int, ...], ...]:
        """The axes of each sensor that has two or three, and then those of its jerk."""
        groups = [sensor.indices for sensor in self.sensors if 2 <= len(sensor.indices) <= 3]
        return (*groups, *(tuple(self.jerks[at] for at in group) for group in groups))

    @property
    def magnitudes(self) -> range:
        """One for each of `vectors`."""
        return range(self.jerks.stop, self.jerks.stop + len(self.vectors))

    def slow(self, channel: int) -> int:
        """The signal that holds a channel's level: its gravity, or else itself."""
        return self.gravity.get(channel, channel)


FeatureSet = Callable[[Signals], Iterable[Feature | Op]]
"""It gives features, and filters that clean the channels in place for all sets."""
_SETS: dict[str, FeatureSet] = {}
_UNSPLIT: set[FeatureSet] = set()


def feature_set(define: FeatureSet) -> FeatureSet:
    """Register a function as the set of its name."""
    _SETS[define.__name__.replace("_", "-")] = define
    return define


def with_gravity_left_in(define: FeatureSet) -> FeatureSet:
    """Marks a set that needs no gravity filter. Mixed with one that does, it gets its signals too."""
    _UNSPLIT.add(define)
    return define


def split_gravity(names: Sequence[str]) -> bool:
    return not all(feature_sets().get(name) in _UNSPLIT for name in names)


def feature_sets() -> dict[str, FeatureSet]:
    import_all(f"{__name__}.sets")
    return _SETS


def of_each(signals: Iterable[int], *statistics: str) -> Iterator[Feature]:
    return (Feature(name, (at,)) for at in signals for name in statistics)


def features_named(names: Sequence[str], signals: Signals) -> tuple[tuple[Feature, ...], tuple[Op, ...]]:
    """Every feature and every filter that one of the sets has, once."""
    for name in names:
        if name not in feature_sets():
            raise InputError(
                f"There is no feature set {name!r}.", f"Choose from: {listed(sorted(feature_sets()), 40)}."
            )
    found = [each for name in names for each in _SETS[name](signals)]
    features = tuple(dict.fromkeys(each for each in found if isinstance(each, Feature)))
    if not 1 <= len(features) <= MAX_FEATURES:
        raise InputError(
            f"--features {listed(names)} gives {len(features):,} features for this data; "
            f"the limits are 1 and {MAX_FEATURES:,}.",
            "Choose other sets, or other --channels.",
        )
    return features, tuple({each.kind: each for each in found if isinstance(each, Op)}.values())
