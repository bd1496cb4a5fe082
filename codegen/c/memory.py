"""Scratch memory between stages, reused as soon as a stage has read it."""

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
        return Buffer(ctype, f"{_ARRAYS[ctype]} + {offset}" if offset else _ARRAYS[ctype], offset)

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
