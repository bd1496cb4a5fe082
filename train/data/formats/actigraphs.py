"""Axivity .cwa, ActiGraph .gt3x and GENEActiv .bin, through `actfast`.

It decodes a whole file into memory, so it is given the header and some megabytes of the rest at a time.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from hartool.arrays import Array, Floats
from hartool.errors import InputError
from hartool.progress import Advance
from hartool.system.temporary import temporary_folder
from hartool.train.data.files import BLOCK_BYTES, File, check_unpacked
from hartool.train.data.formats import decoding, library, reads
from hartool.train.data.formats.building import Batch, from_batches
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.table import Table

_SENSORS = {"acceleration": ("acc", "g"), "gyroscope": ("gyro", "deg/s")}
_RATES = (
    ("configuration", "sample_rate_hz"),
    ("info", "Sample Rate"),
    ("Configuration Info", "Measurement Frequency"),
)
_CWA_HEADER, _CWA_SECTOR = 1024, 512
_PAGE = b"Recorded Data"
_RECORD = struct.Struct("<BBIH")
"""Of a .gt3x log: a separator, the type, the time and the size of the payload, after which comes a checksum."""
_SEPARATOR, _PARAMETERS, _WIDE_ACTIVITY = 0x1E, 0x15, 0x1A
_GT3X = "ActiGraph .gt3x"
_MOST_DRIFT, _MOST_LATE_S = 0.1, 0.2

Decoded = dict[str, Any]
"""As `actfast` gives it."""


@reads(lambda file, head: head.startswith(b"MD\xfc\x03"), holds_anything=False)
def _axivity(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    def pieces() -> Iterator[bytes]:
        header, rest = b"", b""
        for block in file.blocks(advance):
            rest += block
            header, rest = (header, rest) if header else (rest[:_CWA_HEADER], rest[_CWA_HEADER:])
            whole = len(rest) - len(rest) % _CWA_SECTOR
            yield header + rest[:whole]
            rest = rest[whole:]
        request.tally.note("left out the last sector, which is cut short.", file.source, len(rest))

    yield _decoded(file, "Axivity .cwa", pieces(), request)


@reads(
    lambda file, head: re.match(rb"\W*Device Identity", head) and file.suffix != ".csv", holds_anything=False
)
def _geneactiv(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    def pieces() -> Iterator[bytes]:
        header, rest = b"", b""
        for block in file.blocks(advance):
            rest += block
            header, rest = (header, rest) if header else (rest[: rest.find(_PAGE)], rest[rest.find(_PAGE) :])
            if (last := rest.rfind(_PAGE)) > 0:
                yield _with_pages(header, rest[:last])
                rest = rest[last:]
            elif len(rest) > 2 * BLOCK_BYTES:
                raise ValueError("it has megabytes without a page")
        yield _with_pages(header, rest)

    yield _decoded(file, "GENEActiv .bin", pieces(), request)


def _with_pages(header: bytes, pages: bytes) -> bytes:
    """`actfast` reserves room for as many pages as the header states."""
    return re.sub(rb"(?<=Number of Pages:)\d+", b"%d" % pages.count(_PAGE), header) + pages


@reads(lambda file, head: file.suffix == ".gt3x", holds_anything=False)
def _actigraph(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    def results() -> Iterator[Decoded]:
        with decoding(file, _GT3X), file.seekable() as stored, zipfile.ZipFile(stored) as archive:
            check_unpacked(file.source, sum(entry.file_size for entry in archive.infolist()), file.size)
            if "log.bin" not in archive.namelist():
                raise InputError(
                    f"{file.source} is in the .gt3x format of firmware before 2.5, which hartool does not read.",
                    "Export it from ActiLife as raw CSV.",
                )
            info, size = archive.read("info.txt"), archive.getinfo("log.bin").file_size
            if start := re.search(
                rb"Start Date: (\d+)", info
            ):  # actfast reserves room for the time between these
                info = re.sub(rb"(?<=Last Sample Time: )\d+", start[1], info)
            with archive.open("log.bin") as log:
                for records in _whole_records(iter(lambda: log.read(BLOCK_BYTES), b""), file, request):
                    (result,) = _by_actfast(
                        file, _GT3X, [_zipped({"info.txt": info, "log.bin": b"".join(records)})], request
                    )
                    if wide := [record for record in records if record[1] == _WIDE_ACTIVITY]:
                        result["timeseries"] = {
                            "acceleration": _wide_series(wide, result["metadata"]["info"])
                        }
                    yield result
                    advance(file.size * sum(map(len, records)) / max(size, 1))

    yield _table(file, _GT3X, results(), request)


def _wide_series(records: list[bytes], info: dict[str, str]) -> dict[str, Array]:
    """A Link and later devices write a second of x, y and z in 16 bits each, which `actfast` passes over."""
    rate, scale = int(info["Sample Rate"]), float(info["Acceleration Scale"].replace(",", "."))
    whole = [
        record for record in records if len(record) == _RECORD.size + 6 * rate + 1
    ]  # others mark a cable
    seconds = np.array([_RECORD.unpack_from(record)[2] for record in whole], np.int64)
    counts = np.frombuffer(b"".join(record[_RECORD.size : -1] for record in whole), "<i2").reshape(-1, 3)
    nanoseconds = seconds[:, None] * 10**9 + np.arange(rate if whole else 0) * 10**9 // rate
    return {"datetime": nanoseconds.ravel(), "acceleration": counts / scale}


def _whole_records(blocks: Iterable[bytes], file: File, request: Request) -> Iterator[list[bytes]]:
    """Each list starts with the parameters so far. What fails its checksum is left out."""
    rest, parameters = b"", list[bytes]()
    for block in blocks:
        rest, at, kept = rest + block, 0, parameters[:]
        sums = np.bitwise_xor.accumulate(np.frombuffer(b"\0" + rest, np.uint8)).tobytes()
        while at + _RECORD.size <= len(rest):
            separator, kind, _, size = _RECORD.unpack_from(rest, at)
            end = at + _RECORD.size + size + 1
            if separator == _SEPARATOR and end > len(rest):
                break
            if separator == _SEPARATOR and sums[at] ^ sums[end] == 0xFF:
                kept.append(rest[at:end])
                parameters = kept[-1:] if kind == _PARAMETERS else parameters
            else:
                end = found if (found := rest.find(_SEPARATOR, at + 1)) >= 0 else len(rest)
                request.tally.warn(
                    "left out {} of damaged records.", file.source, len(rest[at:end].strip(b"\0")), "byte"
                )
            at = end
        yield kept
        rest = rest[at:]
    request.tally.warn(
        "left out its last {}, which make no whole record.", file.source, len(rest.strip(b"\0")), "byte"
    )


def _zipped(members: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def _decoded(file: File, name: str, pieces: Iterable[bytes], request: Request) -> Table:
    return _table(file, name, _by_actfast(file, name, pieces, request), request)


def _by_actfast(file: File, name: str, pieces: Iterable[bytes], request: Request) -> Iterator[Decoded]:
    actfast = library("actfast", file, "actfast")
    with temporary_folder() as folder, decoding(file, name):
        for piece in pieces:
            (folder / "piece").write_bytes(piece)
            result = actfast.read(folder / "piece", lenient=True)
            request.tally.warn(
                "left out {} that could not be decoded.", file.source, len(result["warnings"]), "part"
            )
            yield result


def _table(file: File, name: str, decoded: Iterator[Decoded], request: Request) -> Table:
    first: Decoded = next(decoded, {"metadata": {}, "timeseries": {}})
    stated = next(filter(None, (first["metadata"].get(group, {}).get(key) for group, key in _RATES)), "")
    if not (rate := re.match(r"[1-9]\d*([.,]\d+)?", stated.strip())):
        raise InputError(
            f"{file.source} does not state its rate, as {name} does.", "Get a whole copy of the file."
        )
    rate_hz = float(rate[0].replace(",", "."))
    batches = (_batch(result["timeseries"], rate_hz) for result in chain([first], decoded))
    return replace(from_batches(file, batches, request), rate_hz=rate_hz, keeps_rate=True)


def _batch(series: dict[str, dict[str, Any]], rate_hz: float) -> Batch:
    found = next((each for each in series.values() if "acceleration" in each), None)
    if not found or not len(found["datetime"]):
        return []
    nanoseconds = found["datetime"]
    seconds = _evened((nanoseconds - nanoseconds[0]) / 1e9, 1 / rate_hz)
    times = (nanoseconds[0] + np.rint(seconds * 1e9).astype(np.int64)).view("datetime64[ns]")
    return [("time", times)] + [
        (f"{sensor}_{axis} ({unit})", found[key][:, at])
        for key, (sensor, unit) in _SENSORS.items()
        if key in found
        for at, axis in enumerate("xyz")
    ]


def _evened(seconds: Floats, step: float) -> Floats:
    """Each packet's samples are stamped at the nominal rate. Spread them up to the next packet, as they were taken."""
    steps = np.diff(seconds)
    ends = np.flatnonzero(abs(steps - step) > step / 100)
    counts, late = np.diff(ends, prepend=-1), steps[ends] - step
    drifts = abs(late) <= np.minimum(_MOST_DRIFT * counts * step, _MOST_LATE_S)
    if not drifts.any():
        return seconds
    usual = float(np.median((late / counts)[drifts]))
    counts = np.append(counts, len(seconds) - 1 - ends[-1])
    # Before a gap, and at the end, nothing shows the pace, and so the usual one holds for a packet's length.
    unknown = np.where(counts <= counts[:-1][drifts].max(), usual, 0)
    extra = np.where(np.append(drifts, False), np.append(late, 0) / counts, unknown)
    within = np.arange(len(seconds)) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.asarray(seconds + within * np.repeat(extra, counts))
