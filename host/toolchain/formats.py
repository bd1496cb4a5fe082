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
_RP2040_CHECKSUM = "rp2040_boot_checksum"
_CRC_POLYNOMIAL = 0x104C11DB7
"""It is used from the top bit down, which zlib does not offer."""


def with_boot_checksum(image: Image) -> Image:
    """An RP2040's image with the CRC that its boot ROM asks for. Any other is returned as it is."""
    if _RP2040_CHECKSUM not in image.symbols:
        return image
    boot = as_bin(image)[: image.symbols[_RP2040_CHECKSUM].address - image.span.start]
    crc = 0xFFFFFFFF
    for byte in boot:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (_CRC_POLYNOMIAL if crc >> 31 else 0)
    return Image.of(image.elf.replace(boot + bytes(4), boot + struct.pack("<I", crc), 1))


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
