"""Files as actigraphs write them, by their makers' descriptions. Each takes (samples, 3) in g."""

import struct
import zipfile
from datetime import UTC, datetime

import numpy as np

START = datetime(2024, 1, 2, 9, tzinfo=UTC).timestamp()
SECTOR_SAMPLES, PAGE_SAMPLES = 120, 300


def cwa_header():
    header = bytearray(b"MD\xfc\x03".ljust(1024, b"\0"))
    header[36] = 0x4A  # 100 Hz, 8 g
    return bytes(header)


def cwa_sectors(samples, first=0, true_hz=100.0):
    """Packed, as an AX3 does. `first` is the number of the first sector."""
    counts = np.rint(samples[: len(samples) // SECTOR_SAMPLES * SECTOR_SAMPLES] * 256).astype(np.int64)
    shift = (abs(counts).max(axis=1) > 511).astype(np.int64) * 2
    words = ((counts >> shift[:, None] & 0x3FF) << [0, 10, 20]).sum(axis=1) | shift << 30
    sectors = np.zeros((len(words) // SECTOR_SAMPLES, 512), np.uint8)
    numbers = first + np.arange(len(sectors))
    times = START + numbers * SECTOR_SAMPLES / true_hz
    moments = np.floor(times).astype("datetime64[s]")
    months, days = moments.astype("datetime64[M]"), moments.astype("datetime64[D]")
    seconds = (moments - days).astype(np.int64)
    stamps = (months.astype(np.int64) // 12 - 30) << 26 | (months.astype(np.int64) % 12 + 1) << 22
    stamps |= (
        ((days - months).astype(np.int64) + 1) << 17
        | seconds // 3600 << 12
        | seconds // 60 % 60 << 6
        | seconds % 60
    )
    fractions = (times % 1 * 32768).astype(np.int64)
    fields = [
        (0, "<u4", 0x01FC5841),
        (4, "<u2", 0x8000 | fractions),
        (10, "<u4", numbers),
        (14, "<u4", stamps),
        (24, "<u2", 0x304A),
        (26, "<i2", -(2 * fractions * 100 >> 16)),
        (28, "<u2", SECTOR_SAMPLES),
    ]
    for at, kind, values in fields:
        own = np.broadcast_to(values, len(sectors)).astype(kind)[:, None].view(np.uint8)
        sectors[:, at : at + own.shape[1]] = own
    sectors[:, 30:510] = words.astype("<u4").view(np.uint8).reshape(-1, 480)
    sectors.view("<u2")[:, -1] = -sectors.view("<u2").sum(axis=1, dtype=np.int64) % 65536
    return sectors.tobytes()


def write_cwa(path, samples, true_hz=100.0):
    path.write_bytes(cwa_header() + cwa_sectors(samples, true_hz=true_hz))
    return path


def _record(kind, second, payload):
    content = struct.pack("<BBIH", 0x1E, kind, int(START) + second, len(payload)) + payload
    return content + bytes([~np.bitwise_xor.reduce(np.frombuffer(content, np.uint8)) & 0xFF])


def write_gt3x(path, samples, rate=50, asleep=(), link=False):
    """A record a second, but for those in `asleep`. A Link writes 16 bits a value, and the others 12 with y first."""
    # The scale is 256 counts a g, as a fraction of 24 bits and an exponent.
    log = [_record(0x15, 0, struct.pack("<HHIHHI", 1, 10, rate, 0, 55, 9 << 24 | 1 << 22))]
    for second, own in enumerate(np.rint(samples * 256).astype(int).reshape(-1, rate, 3)):
        bits = (own[:, [1, 0, 2]].reshape(-1, 1) >> np.arange(11, -1, -1)) & 1
        payload = own.astype("<i2").tobytes() if link else np.packbits(bits.ravel()).tobytes()
        log += [_record(0x1A if link else 0, second, payload)] * (second not in asleep)
    ticks = int((START + 62135596800) * 10**7)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("log.bin", b"".join(log))
        archive.writestr(
            "info.txt",
            f"Serial Number: TEST\r\nSample Rate: {rate}\r\nStart Date: {ticks}\r\n"
            f"Last Sample Time: {ticks + len(samples) // rate * 10**7}\r\nAcceleration Scale: 256.0\r\n",
        )
    return path


def write_geneactiv(path, samples, rate=100):
    pages = np.rint(samples * 256).astype(int).reshape(-1, PAGE_SAMPLES, 3) & 0xFFF
    sections = {
        "Device Identity": ["Device Unique Serial Code:1", *[f"Field {n}:" for n in range(4)]],
        "Device Capabilities": [f"Field {n}:" for n in range(9)],
        "Configuration Info": [f"Measurement Frequency:{rate} Hz", *[f"Field {n}:" for n in range(3)]],
        "Trial Info": [f"Field {n}:" for n in range(10)],
        "Subject Info": [f"Field {n}:" for n in range(8)],
        "Calibration Data": [
            *(f"{a} {n}" for a in "xyz" for n in ("gain:25600", "offset:0")),
            "Volts:300",
            "Lux:800",
        ],
        "Memory Status": [f"Number of Pages:{len(pages)}"],
    }
    lines = [line for name, own in sections.items() for line in (name, *own, "")]
    for number, page in enumerate(pages):
        moment = datetime.fromtimestamp(START + number * PAGE_SAMPLES / rate, UTC)
        lines += [
            *("Recorded Data", "Device Unique Serial Code:1", f"Sequence Number:{number}"),
            f"Page Time:{moment:%Y-%m-%d %H:%M:%S}:{moment.microsecond // 1000:03}",
            *("Unassigned:", "Temperature:21.5", "Battery voltage:4.1", "Device Status:Recording"),
            f"Measurement Frequency:{rate}",
            "".join(f"{x:03X}{y:03X}{z:03X}000" for x, y, z in page),
        ]
    path.write_bytes("".join(f"{line}\r\n" for line in lines).encode())
    return path
