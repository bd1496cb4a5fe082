"""Which channels are the axes of one physical sensor."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from hartool.recording import Channel
from hartool.train.data.channels.units import quantity
from hartool.train.data.names import words

Kind = Literal["accelerometer", "gyroscope", "magnetometer", "other"]

MEASURES: dict[Kind, str] = {
    "accelerometer": "acceleration",
    "gyroscope": "angular rate",
    "magnetometer": "magnetic field",
}
_WORDS: dict[Kind, str] = {
    "accelerometer": r"(lin|linear|user|total|raw)?(acc|accl|acce|accel\w*)\d*|gforce|gravity",
    "gyroscope": r"(raw)?(gyr|gyro\w*)\d*|angular\w*|rotationrate|omega",
    "magnetometer": r"(raw)?(mag|magn|magnet\w*)\d*|compass",
}
# Initials count only as the last word before the axis, as in `ax`, `wrist_gx` and `gFx`.
_INITIALS: dict[str, Kind] = {
    "a": "accelerometer",
    "gf": "accelerometer",
    "g": "gyroscope",
    "w": "gyroscope",
    "m": "magnetometer",
    "b": "magnetometer",
}
_QUALITIES = ("f", "raw", "total", "user", "lin", "linear", "rate", "rotation", "velocity", "field", "force")
_AXES = ("x", "y", "z")


@dataclass(frozen=True)
class Sensor:
    kind: Kind
    indices: tuple[int, ...]
    """Its channels, in the order x, y, z."""


@lru_cache(maxsize=8192)
def kind_named(name: str) -> Kind | None:
    """The kind of sensor that a word of `name` spells out."""
    parts = words(name)
    for kind, pattern in _WORDS.items():
        if any(re.fullmatch(pattern, word) for word in [*parts, "".join(parts[-2:])]):
            return kind
    return None


@lru_cache(maxsize=8192)
def stem_and_axis(name: str) -> tuple[str, str]:
    """`wrist_accX` gives ("wrist acc", "x"). The axis is empty if the name has none."""
    parts = [word for word in words(name) if word != "axis"]
    for index in reversed(range(len(parts))):
        if parts[index] in _AXES:
            return " ".join(parts[:index] + parts[index + 1 :]), parts[index]
    for index, word in enumerate(parts):
        for pattern in (
            r"(?P<stem>.+)(?P<axis>[xyz])(?P<number>\d*)",
            r"(?P<axis>[xyz])(?P<stem>.+)(?P<number>)",
        ):
            match = re.fullmatch(pattern, word)
            if match and (kind_named(match["stem"]) or match["stem"] in (*_INITIALS, "f")):
                stem = [*parts[:index], match["number"], match["stem"], *parts[index + 1 :]]
                return " ".join(filter(None, stem)), match["axis"]
    return " ".join(parts), ""


@lru_cache(maxsize=8192)
def kind_of(channel: Channel) -> Kind:
    stem, axis = stem_and_axis(channel.name)
    if not axis:
        return "other"
    if named := kind_named(stem):
        return named
    for kind, measured in MEASURES.items():
        if quantity(channel.unit) == measured:
            return kind
    if channel.unit not in ("", "counts"):
        return "other"
    if not stem:
        return "accelerometer"
    return _INITIALS.get(stem.replace(" ", "")) or _INITIALS.get(stem.split()[-1], "other")


def sensors(channels: Sequence[Channel]) -> tuple[Sensor, ...]:
    """Group channels by sensor, in order of first appearance. A channel without an axis stands alone."""
    groups: dict[tuple[object, ...], list[tuple[str, int]]] = {}
    for index, channel in enumerate(channels):
        stem, axis = stem_and_axis(channel.name)
        identity = (stem, channel.unit, kind_of(channel)) if axis else (index,)
        groups.setdefault(identity, []).append((axis, index))
    return tuple(
        Sensor(kind_of(channels[members[0][1]]), tuple(index for _, index in sorted(members)))
        for members in groups.values()
    )


def motion_sensors(channels: Sequence[Channel]) -> list[Sensor]:
    """Those whose readings turn with the device: three axes of a known kind."""
    return [sensor for sensor in sensors(channels) if len(sensor.indices) == 3 and sensor.kind != "other"]


def place_of(sensor: Sensor, channels: Sequence[Channel]) -> str:
    """What its name says besides its kind, such as `wrist`. Sensors with one place are taken to share a case."""
    stem = stem_and_axis(channels[sensor.indices[0]].name)[0]
    kinds = {*_INITIALS, *_QUALITIES}
    return " ".join(word for word in stem.split() if not (kind_named(word) or word in kinds))


def axis_order(channels: Sequence[Channel]) -> list[int]:
    """The order of `channels` that has each sensor's axes as x, y, z and moves nothing else."""
    order = list(range(len(channels)))
    for sensor in sensors(channels):
        for place, index in zip(sorted(sensor.indices), sensor.indices, strict=True):
            order[place] = index
    return order
