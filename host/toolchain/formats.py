"""A firmware image as the files that programmers and bootloaders take."""

import io
import struct

from intelhex import IntelHex

from hartool.host.toolchain.image import Image

_ERASED = b"\xff"
_UF2_BLOCK = struct.Struct("<8I476sI")
_UF2_START, _UF2_END = (0x0A324655, 0x9E5D5157), 0x0AB16F30
_UF2_HAS_FAMILY = 0x2000
_UF2_PAYLOAD = 256


def as_bin(image: Image) -> bytes:
    """The bytes from `image.span.start` on."""
    content = bytearray(_ERASED * len(image.span))
    for address, data in image.segments:
        content[address - image.span.start : address - image.span.start + len(data)] = data
    return bytes(content)


def as_hex(image: Image) -> bytes:
    records, text = IntelHex(), io.StringIO()
    records.frombytes(as_bin(image), image.span.start)
    records.write_hex_file(text)
    return text.getvalue().encode()


def as_uf2(image: Image, family: int) -> bytes:
    """In blocks of 256 bytes at multiples of 256, which is all that some bootloaders take. `family` may be 0."""
    lead = image.span.start % _UF2_PAYLOAD
    content = _ERASED * lead + as_bin(image)
    offsets = range(0, len(content), _UF2_PAYLOAD)
    return b"".join(
        _UF2_BLOCK.pack(
            *_UF2_START,
            _UF2_HAS_FAMILY if family else 0,
            image.span.start - lead + offset,
            _UF2_PAYLOAD,
            number,
            len(offsets),
            family,
            content[offset : offset + _UF2_PAYLOAD].ljust(_UF2_PAYLOAD, _ERASED),
            _UF2_END,
        )
        for number, offset in enumerate(offsets)
    )
