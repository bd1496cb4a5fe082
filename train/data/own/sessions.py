"""A session's folder has more than the sensors that are wanted, and their files may have more than one clock."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.blocks import loaded, mapped
from hartool.errors import InputError
from hartool.messages import Tally
from hartool.recording import Channel
from hartool.train.data.channels.matching import locate, match
from hartool.train.data.channels.sensors import kind_of
from hartool.train.data.logs.meaning import Meaning
from hartool.train.data.logs.time_column import Clock, clock_of
from hartool.train.data.names import key
from hartool.train.data.own.grouping import SensorGroup
from hartool.train.data.public.layout import Request
from hartool.train.data.selection import channel_indices

_OWN_CLOCK = re.compile(r"sensor|device|event|hardware|internal")
_MOST_SKEW_S = 5.0
"""Sensors whose own clocks differ by more, going by the host's, are in different devices."""
_MINOR = 5
"""A file with so many times fewer rows than another is no sensor of motion or ECG."""
_LOOKED_AT = 2000


def without_idle(meanings: Sequence[Meaning], tally: Tally) -> list[Meaning]:
    """A sensor that gave nothing may leave a single row."""
    idle = [
        m for m in meanings if len(m.table.lines) < 2 and m.times and not (m.features or m.table.file.named)
    ]
    for meaning in idle if len(idle) < len(meanings) else ():
        tally.warn("passed over, as it has a single row.", meaning.table.source)
    return [meaning for meaning in meanings if meaning not in idle] or list(meanings)


def wanted_groups(groups: Sequence[SensorGroup], request: Request) -> list[SensorGroup]:
    """Without the files of other sensors. One that has only some of the channels stays, and is refused later."""
    if len(groups) == 1:
        return list(groups)
    rows: Counter[tuple[Channel, ...]] = Counter()
    for group in groups:
        rows[group.channels] += group.rows
    usual, asked = rows.most_common(1)[0][0], request.options.channels
    fits = {channels: _has_any(channels, asked, request.needed or usual) for channels in rows}
    longest = max((group.rows for group in groups if fits[group.channels]), default=0)
    kept = []
    for group in groups:
        table = group.members[0].table
        other = (
            group.sensor or _MINOR * group.rows < longest or table.file.suffix not in (".csv", ".txt", ".tsv")
        )
        if fits[group.channels] or not longest or table.file.named or not (asked or other):
            kept.append(group)
        elif asked or request.needed:
            request.tally.note("passed over, as it has none of the channels that are wanted.", table.source)
        else:
            request.tally.warn("passed over, as it has none of the channels of most files.", table.source)
    return kept


def _has_any(channels: Sequence[Channel], asked: Sequence[str], wanted: Sequence[Channel]) -> bool:
    if not asked:
        return any(at is not None for at in locate(wanted, channels)) or _may_stand_for(channels, wanted)
    for name in asked:
        try:
            return bool(channel_indices(channels, [name]))
        except InputError:
            continue
    return False


def _may_stand_for(channels: Sequence[Channel], wanted: Sequence[Channel]) -> bool:
    try:
        return bool(match(wanted, channels, "", "", Tally()))
    except InputError:
        return False


def is_minor(member: Meaning, group: SensorGroup) -> bool:
    """Whether the others of its group are of use without it."""
    slow = _MINOR * len(member.table.lines) < max(len(other.table.lines) for other in group.members)
    return (
        slow
        and not member.table.file.named
        and all(kind_of(channel) == "other" for channel in member.channels)
    )


def on_shared_clock(members: Sequence[Meaning], request: Request) -> list[Meaning]:
    """A host stamps each sensor's packets as they arrive. Where they also have their device's time, that aligns them.

    It is moved as a whole to the host's time of day.
    """
    pairs = {at: pair for at, member in enumerate(members) if (pair := _two_clocks(member, request))}
    if len(pairs) < 2 or request.options.time_column:
        return list(members)
    skews = [
        float(np.nanmedian(loaded(host.seconds[:_LOOKED_AT] - own.seconds[:_LOOKED_AT])))
        for own, host in pairs.values()
    ]
    if not np.ptp(skews) < _MOST_SKEW_S:
        return list(members)
    shared, skew = list(members), min(skews)
    for at, (own, host) in pairs.items():
        column = next(column for column in members[at].times if _OWN_CLOCK.search(key(column.name)))
        request.tally.note(
            "aligned the sensors by {each}, which they share.", members[at].table.source, each=[column.name]
        )
        seconds, zone_s = (
            mapped(lambda block: block + skew, own.seconds),
            host.wall.zone_s if host.wall else None,
        )
        shared[at] = replace(
            members[at], times=(replace(column, kind="clock", unit="", values=seconds, zone_s=zone_s),)
        )
    return shared


def _two_clocks(member: Meaning, request: Request) -> tuple[Clock, Clock] | None:
    """Its device's, and its host's."""
    own = [column for column in member.times if _OWN_CLOCK.search(key(column.name))]
    host = [column for column in member.times if column not in own]
    try:
        one, other = (
            clock_of(member.table, each, request.options, Tally()) if each else None
            for each in (own[:1], host)
        )
    except InputError:
        return None
    return (one, other) if one and other else None
