"""Names of columns, classes and subjects: taking them apart, comparing them and ordering them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from hartool.errors import InputError
from hartool.messages import listed
from hartool.recording import Channel
from hartool.train.data.channels.units import known_unit, quantity, spelled

_BRACKETED = re.compile(r"(.*?\S)(\s*)[(\[]([^()\[\]]{1,20})[)\]]")
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width forms of ASCII
_AFTER_AXIS = re.compile(r"(.*[xyzXYZ])(?:[ _]in[ _]|\s*/\s*|[ _])(\S+)")


@lru_cache(maxsize=8192)
def key(name: str) -> str:
    """What two spellings of one name share: `Acc X`, `accX` and `acc_x` have one key."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold()) or name


def words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", spaced.casefold())


@lru_cache(maxsize=8192)
def channel_of(heading: str) -> Channel:
    """Split a heading such as `acc_x (g)`, `Gyro X [°/s]` or `acc_x_mg` into a name and a unit."""
    heading = " ".join(unicodedata.normalize("NFC", heading).translate(_NARROW).split())
    if (match := _BRACKETED.fullmatch(heading)) and (match[2] or known_unit(match[3])):
        if match[3].casefold() not in ("x", "y", "z") and not match[3].isdigit():
            return Channel(match[1].rstrip("_ "), spelled(match[3]))
    elif match := _AFTER_AXIS.fullmatch(heading):
        unit = known_unit(match[2]) or ""
        if quantity(unit) in ("acceleration", "angular rate", "magnetic field"):
            return Channel(match[1], unit)
    return Channel(heading)


def distinct(names: Iterable[str]) -> list[str]:
    """`names`, with a number after each that came before: x, x_2."""
    taken: dict[str, int] = {}
    for name in names:
        new = name
        while new in taken:
            taken[name] += 1
            new = f"{name}_{taken[name]}"
        taken[new] = 1
    return list(taken)


def in_order(names: Iterable[str]) -> list[str]:
    """Sorted as people count: 3, 7, 10 and walk2, walk10."""

    def order(name: str) -> tuple[list[tuple[int, str]], str]:
        pieces = re.split(r"([0-9]+)", name.casefold())
        return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else (0, p) for i, p in enumerate(pieces)], name

    return sorted(names, key=order)


def find(asked: str, names: Sequence[str]) -> int | None:
    """The index of the one name that `asked` means: exactly, else in any case, else in any spelling."""
    for form in (str, str.casefold, key, lambda name: key(name).lstrip("0")):
        found = [index for index, name in enumerate(names) if form(name) == form(asked)]
        if found:
            return found[0] if len(found) == 1 else None
    return None


def require(asked: str, names: Sequence[str], kind: str, where: str = "The data") -> int:
    index = find(asked, names)
    if index is None:
        raise InputError(f"{where} has no {kind} {asked!r}.", f"Choose from: {listed(names, 30)}.")
    return index
