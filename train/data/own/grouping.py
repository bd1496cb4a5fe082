"""Which tables are the sensors of one recording."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from hartool.arrays import Ints
from hartool.recording import Channel
from hartool.train.data.channels.sensors import kind_named, kind_of, stem_and_axis
from hartool.train.data.logs.meaning import Meaning, names_in
from hartool.train.data.logs.paths import UNNAMED, recording_and_sensor
from hartool.train.data.names import key
from hartool.train.data.options import DataOptions
from hartool.train.data.tables.table import Column

_GAUSS = {"g": "gauss", "mg": "mgauss"}
"""What G and mG are on a magnetometer."""


@dataclass(frozen=True)
class SensorGroup:
    path: PurePosixPath
    """Of its file, or what the paths of its files share. Labels and subjects come from this."""
    members: tuple[Meaning, ...]

    @property
    def channels(self) -> tuple[Channel, ...]:
        return tuple(channel for member in self.members for channel in member.channels)

    @property
    def rows(self) -> int:
        return max(len(member.table.lines) for member in self.members)

    @property
    def sensor(self) -> str:
        """What the name of its first file says."""
        return self.members[0].table.sensor or recording_and_sensor(self.members[0].table.file.path)[1]


def grouped(meanings: Sequence[Meaning], options: DataOptions) -> list[SensorGroup]:
    """Files belong together if their paths differ only in the name of a sensor."""
    found: dict[PurePosixPath, list[tuple[str, Meaning]]] = {}
    for meaning in meanings:
        path, sensor = recording_and_sensor(meaning.table.file.path)
        if meaning.table.sensor:
            path, sensor = meaning.table.file.path, meaning.table.sensor
        found.setdefault(path if sensor else meaning.table.file.path, []).append((sensor, meaning))
    groups = []
    for path, members in found.items():
        if len({sensor for sensor, _ in members}) == len(members) > 1:
            folder = members[0][1].table.file.path.parent
            groups.append(SensorGroup(path / UNNAMED if path == folder else path, _named(members)))
        else:
            groups += [
                SensorGroup(m.table.file.path, _named(list(_turns(m, sensor)))) for sensor, m in members
            ]
    return groups if "filename" in (options.label_from, options.subject_from) else _by_channels(groups)


def _turns(meaning: Meaning, sensor: str) -> Iterator[tuple[str, Meaning]]:
    """A table for each of the sensors whose rows take turns in one."""
    if meaning.sensor is None or meaning.features:
        yield sensor, meaning
        return
    owners, names = names_in(meaning.sensor, meaning.table)
    for at, name in sorted(enumerate([*names, "unnamed"]), key=lambda entry: entry[1]):
        if len(rows := np.flatnonzero(owners % (len(names) + 1) == at)):
            yield name.lower(), _some_rows(meaning, rows)


def _some_rows(meaning: Meaning, rows: Ints) -> Meaning:
    def cut(column: Column) -> Column:
        return replace(column, values=column.values[rows])

    kept = [at for at, column in enumerate(meaning.values) if not cut(column).empty]
    return replace(
        meaning,
        table=replace(meaning.table, lines=meaning.table.lines[rows], breaks=rows[:0]),
        values=tuple(cut(meaning.values[at]) for at in kept),
        channels=tuple(meaning.channels[at] for at in kept),
        times=tuple(map(cut, meaning.times)),
        label=meaning.label and cut(meaning.label),
        subject=meaning.subject and cut(meaning.subject),
        takes=tuple(map(cut, meaning.takes)),
    )


def _named(members: Sequence[tuple[str, Meaning]]) -> tuple[Meaning, ...]:
    """Put the sensor before the names of channels that would otherwise clash, or pass for another kind."""
    counts = Counter(key(channel.name) for _, meaning in members for channel in meaning.channels)

    def named(channel: Channel, sensor: str) -> Channel:
        stem, axis = stem_and_axis(channel.name)
        if (kind_named(stem) or kind_named(sensor)) == "magnetometer":
            channel = replace(channel, unit=_GAUSS.get(channel.unit, channel.unit))
        mistaken = axis and not stem and kind_named(sensor) not in (None, kind_of(channel))
        clashes = counts[key(channel.name)] > 1
        return replace(channel, name=f"{sensor}_{channel.name}") if mistaken or clashes else channel

    return tuple(replace(m, channels=tuple(named(c, sensor) for c in m.channels)) for sensor, m in members)


def _by_channels(groups: Sequence[SensorGroup]) -> list[SensorGroup]:
    """The timed files of one folder also belong together if no two have a channel in common."""
    folders: dict[PurePosixPath, list[SensorGroup]] = {}
    for group in groups:
        folders.setdefault(group.path.parent, []).append(group)
    result = []
    for siblings in folders.values():
        members = tuple(member for group in siblings for member in group.members)
        channels = [{_identity(channel) for channel in member.channels} for member in members]
        apart = sum(map(len, channels)) == len(set().union(*channels))
        together = apart and all(member.times and not member.features for member in members)
        result += [SensorGroup(siblings[0].path, members)] if together else siblings
    return result


def _identity(channel: Channel) -> tuple[str, str]:
    kind = kind_of(channel)
    return (kind, key(channel.name) if kind == "other" else stem_and_axis(channel.name)[1])
