"""Scratch memory between stages, reused as soon as a stage has read it."""

import re
from dataclasses import dataclass

BYTES = {"int16_t": 2, "int32_t": 4}
_ARRAYS = {"int16_t": "narrow", "int32_t": "wide"}


@dataclass(frozen=True)
class Buffer:
    """A vector in C. It is aligned to a word and has room for a multiple of four values."""

    ctype: str
    address: str
    offset: int | None = None
    """Its place in the scratch array of its type, if it is there."""


def padded(count: int, multiple: int = 4) -> int:
    return -(-count // multiple) * multiple


def ahead(address: str, count: int, variable: str = "") -> str:
    """The address `count` values on, and by an unsigned `variable` more. MISRA asks for an index and not a sum."""
    if indexed := re.fullmatch(r"&(.+)\[(\d+)\]", address):
        address, count = indexed[1], count + int(indexed[2])
    if variable:
        return f"&{address}[{f'{count}U + ' if count else ''}{variable}]"
    return f"&{address}[{count}]" if count else address


def element(address: str, index: int | str) -> str:
    """The value at `index` from `address`."""
    place = ahead(address, 0, index) if isinstance(index, str) else ahead(address, index)
    return place[1:] if place.startswith("&") else f"{place}[0]"


class Scratch:
    """First-fit allocation in one array for each type, so that no value is read as another type."""

    def __init__(self) -> None:
        self._live: dict[str, dict[int, int]] = {ctype: {} for ctype in BYTES}
        self._sizes = dict.fromkeys(BYTES, 0)

    def allocate(self, ctype: str, count: int) -> Buffer:
        offset, count = 0, padded(count)
        for start, size in sorted(self._live[ctype].items()):
            if start - offset >= count:
                break
            offset = start + size
        self._live[ctype][offset] = count
        self._sizes[ctype] = max(self._sizes[ctype], offset + count)
        return Buffer(ctype, ahead(_ARRAYS[ctype], offset), offset)

    def release(self, buffer: Buffer | None) -> None:
        if buffer and buffer.offset is not None:
            del self._live[buffer.ctype][buffer.offset]

    @property
    def bytes(self) -> int:
        return sum(BYTES[ctype] * size for ctype, size in self._sizes.items())

    @property
    def declarations(self) -> str:
        return "\n".join(
            f"HARTOOL_ALIGNED {ctype} {_ARRAYS[ctype]}[{size}];"
            for ctype, size in self._sizes.items()
            if size
        )
