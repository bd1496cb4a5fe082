"""Lining up one list of channels with another: by name, then in the same units."""

from collections.abc import Sequence

import numpy as np

from hartool.arrays import Floats
from hartool.blocks import mapped
from hartool.errors import InputError
from hartool.messages import Tally, listed
from hartool.recording import Channel
from hartool.train.data.channels.sensors import kind_of, stem_and_axis
from hartool.train.data.channels.units import factor, quantity
from hartool.train.data.names import find


def numbered(count: int) -> list[str]:
    """The names of channels that came without any."""
    return ["x", "y", "z"] if count == 3 else [f"ch{number}" for number in range(1, count + 1)]


def _role(channel: Channel) -> tuple[str, str] | None:
    kind = kind_of(channel)
    return None if kind == "other" else (kind, stem_and_axis(channel.name)[1])


def locate(wanted: Sequence[Channel], present: Sequence[Channel]) -> list[int | None]:
    """Where each wanted channel is: under its name, else as the only such axis of such a sensor."""
    names = [channel.name for channel in present]
    exact = {name: index for index, name in enumerate(names)}
    found = [exact[c.name] if c.name in exact else find(c.name, names) for c in wanted]
    if None not in found:
        return found
    wanted_roles, roles = list(map(_role, wanted)), list(map(_role, present))
    for place, role in enumerate(wanted_roles):
        unique = role and roles.count(role) == 1 and wanted_roles.count(role) == 1
        if found[place] is None and unique and roles.index(role) not in found:
            found[place] = roles.index(role)
    return found


def match(
    wanted: Sequence[Channel], present: Sequence[Channel], source: str, owner: str, tally: Tally
) -> tuple[list[int], Floats]:
    """The column of `present` for each channel that `owner` has, and the factor into that channel's unit."""
    wanted_names, names = [c.name for c in wanted], [c.name for c in present]
    columns = [index for index in locate(wanted, present) if index is not None]
    if len(set(columns)) < len(wanted):
        unnamed = any(n[0] == "ch1" and n == numbered(len(n)) for n in (names, wanted_names))
        one_lead = len(wanted) == 1 and "voltage" in (quantity(wanted[0].unit), quantity(present[0].unit))
        if len(wanted) != len(present) or not (unnamed or one_lead):
            missing = [n for n, at in zip(wanted_names, locate(wanted, present), strict=True) if at is None]
            raise InputError(
                f"{source} lacks {listed(missing or wanted_names)}, which {owner} has. "
                f"Its channels are {listed(names)}.",
                "Rename its columns with --columns, or choose shared ones with --channels.",
            )
        columns = list(range(len(wanted)))
    renamed = [
        f"{names[at]} as {name}"
        for name, at in zip(wanted_names, columns, strict=True)
        if find(name, [names[at]]) is None
    ]
    tally.note(f"took {{each}}, to match {owner}.", source, len(renamed), each=renamed)
    factors = [_factor(present[at], c, source, owner, tally) for c, at in zip(wanted, columns, strict=True)]
    return columns, np.array(factors)


def _factor(present: Channel, wanted: Channel, source: str, owner: str, tally: Tally) -> float:
    if not present.unit or not wanted.unit or present.unit == wanted.unit:
        return 1.0
    scale = factor(present.unit, wanted.unit)
    if scale is None:
        raise InputError(
            f"{source} has {present.name} in {present.unit}, but {owner} has it in {wanted.unit}.",
            f"No factor is known. Convert it to {wanted.unit}, or correct the unit with --units.",
        )
    tally.note(f"converted {present.unit} to {wanted.unit} (× {scale:.6g}), to match {owner}.", source)
    return scale


def rearranged(samples: Floats, columns: Sequence[int], factors: Floats | None = None) -> Floats:
    """The chosen columns, scaled. Nothing is copied if nothing changes."""
    if list(columns) != list(range(samples.shape[1])):
        samples = mapped(lambda block: block.take(columns, axis=1), samples)
    return (
        samples if factors is None or (factors == 1).all() else mapped(lambda block: block * factors, samples)
    )
