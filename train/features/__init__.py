"""Named sets of features, which `--features` mixes. Each file here registers some."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from hartool.discovery import import_all
from hartool.errors import InputError
from hartool.limits import MAX_FEATURES
from hartool.statistics import Feature
from hartool.train.data.notices import listed
from hartool.train.data.sensors import Sensor


@dataclass(frozen=True)
class Signals:
    """What there is to describe. The first signals are the channels, with gravity taken from accelerometers."""

    sensors: tuple[Sensor, ...]
    gravity: Mapping[int, int]
    """For each accelerometer's channel, the signal that holds its gravity."""
    length: int
    rate_hz: float

    @property
    def channels(self) -> range:
        return range(sum(len(sensor.indices) for sensor in self.sensors))


FeatureSet = Callable[[Signals], Iterable[Feature]]
_SETS: dict[str, FeatureSet] = {}


def feature_set(define: FeatureSet) -> FeatureSet:
    """Register a function as the set of its name."""
    _SETS[define.__name__.replace("_", "-")] = define
    return define


def feature_sets() -> dict[str, FeatureSet]:
    import_all(__name__)
    return _SETS


def features_named(names: Sequence[str], signals: Signals) -> tuple[Feature, ...]:
    """Every feature that one of the sets has, once."""
    for name in names:
        if name not in feature_sets():
            raise InputError(
                f"There is no feature set {name!r}.", f"Choose from: {listed(sorted(feature_sets()), 40)}."
            )
    features = tuple(dict.fromkeys(feature for name in names for feature in _SETS[name](signals)))
    if not 1 <= len(features) <= MAX_FEATURES:
        raise InputError(
            f"--features {listed(names)} gives {len(features):,} features for this data; "
            f"the limits are 1 and {MAX_FEATURES:,}.",
            "Choose other sets, or other --channels.",
        )
    return features
