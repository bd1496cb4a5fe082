"""EDF, EDF+ and BDF with their annotations, through `edfio`, which is given some data records at a time."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import chain
from typing import Any

import numpy as np

from hartool import limits
from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.progress import Advance
from hartool.recording import Channel
from hartool.train.data.channels.units import spelled
from hartool.train.data.files import File
from hartool.train.data.formats import decoding, library, reads
from hartool.train.data.formats.building import Batch, from_batches
from hartool.train.data.logs.limits import check_width
from hartool.train.data.names import distinct
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.table import Table
from hartool.train.data.timing.spacing import interpolated

_START = re.compile(rb"(0 {7}|\xffBIOSEMI).{160}\d\d\D\d\d\D..\d\d\D\d\d\D\d\d", re.DOTALL)
_ONSET = re.compile(rb"[+-]\d+(\.\d*)?(?=\x14\x14)")
_FIELD = 256
"""The bytes of the header's first part, and of each signal's share of the rest."""
_ROWS = 1 << 17

Annotation = tuple[float, float, str]
"""Its onset and duration in seconds, and its text."""


@dataclass(frozen=True)
class _Header:
    content: bytes
    record_bytes: int
    notes_at: int | None
    """Where in a data record its own onset stands."""
    records: int
    """As stated, which may be -1."""
    most_samples: int

    @classmethod
    def of(cls, file: File) -> "_Header":
        signals = int(file.head(_FIELD)[252:])
        content = file.head(_FIELD * (signals + 1)) if signals > 0 else b""
        if not content or len(content) < _FIELD * (signals + 1):
            raise ValueError("its header is cut short")
        names, counts = content[_FIELD:], content[_FIELD + 216 * signals :]
        samples = [int(counts[8 * at : 8 * at + 8]) for at in range(signals)]
        sizes = np.cumsum([0, *samples]) * (3 if content[0] == 0xFF else 2)
        if min(samples) < 1 or sizes[-1] > limits.MAX_RECORD_BYTES:
            raise ValueError(f"a data record has no samples, or over {limits.MAX_RECORD_BYTES >> 20} MiB")
        notes = (
            int(sizes[at]) for at in range(signals) if names[16 * at + 1 : 16 * at + 15] == b"DF Annotations"
        )
        return cls(content, int(sizes[-1]), next(notes, None), int(content[236:244]), max(samples))

    def before(self, records: bytes) -> bytes:
        count = str(len(records) // self.record_bytes).ljust(8).encode()
        return self.content[:236] + count + self.content[244:] + records

    @property
    def start_s(self) -> float:
        """Its years count from 1985, as the standard says. 0 if there is no such date."""
        with suppress(ValueError):
            day, month, year, hour, minute, second = (
                int(self.content[at : at + 2]) for at in (168, 171, 174, 176, 179, 182)
            )
            return datetime(
                (year - 85) % 100 + 1985, month, day, hour, minute, second, tzinfo=UTC
            ).timestamp()
        return 0.0


@reads(lambda file, head: _START.match(head), holds_anything=False)
def _edf(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    with decoding(file, "EDF"):
        header = _Header.of(file)
    annotations: list[Annotation] = []
    pieces = _pieces(file, header, annotations, request, advance)
    first, onsets = next(pieces, (None, np.zeros(0)))
    if first is None:
        raise InputError(f"{file.source} has no whole data record.", "Get a whole copy of the file.")
    with decoding(file, "EDF"):
        names = distinct(signal.label or f"ch{at}" for at, signal in enumerate(first.signals, 1))
        channels = [
            Channel(n, spelled(s.physical_dimension)) for n, s in zip(names, first.signals, strict=True)
        ]
    if channels:
        chosen = request.chosen(channels, file.source)
        check_width(len(chosen), False, file.source)
        with decoding(file, "EDF"):
            rate = max(first.signals[at].sampling_frequency for at in chosen)
            slow = [names[at] for at in chosen if first.signals[at].sampling_frequency < rate]
            request.tally.note(
                f"interpolated {{each}} to {rate:g} Hz, the fastest signal's rate.",
                file.source,
                len(slow),
                each=slow,
            )
            rest = chain([(first, onsets)], pieces)
            batches = (_batch(edf, header.start_s + own, channels, chosen) for edf, own in rest)
            table = replace(from_batches(file, batches, request), rate_hz=rate, keeps_rate=True)
        yield table
    for _ in pieces:  # a file of annotations alone
        pass
    if annotations:
        zero = float(onsets[0]) if channels else 0.0
        shifted = [(onset - zero, duration, text) for onset, duration, text in annotations]
        yield from _labels(file, shifted, bool(channels), request)


def _pieces(
    file: File, header: _Header, annotations: list[Annotation], request: Request, advance: Advance
) -> Iterator[tuple[Any, Floats]]:
    """Some data records as `edfio` has them, and the onset of each. Their annotations are added to `annotations`."""
    edfio = library("edfio", file, "edfio")
    read, size = edfio.read_bdf if header.content[0] == 0xFF else edfio.read_edf, header.record_bytes
    rest, skipped, done, most = bytearray(), len(header.content), 0, max(_ROWS // header.most_samples, 1)
    for block in file.blocks(advance):
        rest += block[skipped:]
        skipped = max(skipped - len(block), 0)
        while count := min(len(rest) // size, most):
            records = bytes(rest[: count * size])
            del rest[: count * size]
            with decoding(file, "EDF"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                edf = read(header.before(records), header_encoding="latin-1")
                onsets = (done + np.arange(count)) * edf.data_record_duration
                if header.notes_at is not None:
                    stated = [_ONSET.match(records, at * size + header.notes_at) for at in range(count)]
                    onsets = np.array(
                        [float(m[0]) if m else own for m, own in zip(stated, onsets, strict=True)]
                    )
                    annotations += [(onsets[0] + a.onset, a.duration or 0.0, a.text) for a in edf.annotations]
            yield edf, onsets
            done += count
    if done < header.records or rest:
        request.tally.warn("it is cut short, and was read as far as it goes.", file.source)


def _batch(edf: Any, onsets: Floats, channels: Sequence[Channel], chosen: Sequence[int]) -> Batch:
    signals = [edf.signals[at] for at in chosen]
    most = max(signal.samples_per_data_record for signal in signals)
    times = (onsets[:, None] + np.arange(most) * edf.data_record_duration / most).ravel()
    batch: list[tuple[str, Any]] = [("time", np.rint(times * 1e6).astype("datetime64[us]"))]
    for at, signal in zip(chosen, signals, strict=True):
        if signal.digital_min == signal.digital_max or signal.physical_min == signal.physical_max:
            raise ValueError(f"the range of {signal.label} is empty, so its scale is unknown")
        values = signal.data
        if len(values) < len(times):
            places = np.minimum(np.arange(len(times)) * len(values) / len(times), len(values) - 1)
            values = interpolated(values[:, None], places)[:, 0]
        batch.append((channels[at].name + f" [{channels[at].unit}]" * bool(channels[at].unit), values))
    return batch


def _labels(file: File, annotations: list[Annotation], of_itself: bool, request: Request) -> Iterator[Table]:
    """Those that last are labels. Only if there is none are the others taken as marks."""
    lasting = [each for each in annotations if each[1] > 0]
    if len({text for _, _, text in lasting or annotations}) > limits.MAX_CLASSES:
        request.tally.warn(
            f"did not use its annotations, which have over {limits.MAX_CLASSES} texts.", file.source
        )
        return
    if lasting:
        request.tally.note(
            "did not use {} without a duration.", file.source, len(annotations) - len(lasting), "annotation"
        )
        starts, ends, texts = _flattened(lasting)
        batch = [("start (s)", starts), ("end (s)", ends), ("label", np.array(texts, object))]
    else:
        onsets, _, marks = zip(*sorted(annotations), strict=True)
        batch = [("start (s)", np.array(onsets)), ("label", np.array(marks, object))]
    owner = [("file", np.full(len(batch[0][1]), str(file.path), object))] * of_itself
    yield replace(from_batches(file, [batch + owner]), holds_labels=True)


def _flattened(annotations: list[Annotation]) -> tuple[Floats, Floats, list[str]]:
    """Where some overlap, as an arousal does a stage of sleep, the shortest holds."""
    spans = np.array([(onset, onset + duration) for onset, duration, _ in annotations])
    edges = np.unique(spans)
    owners = np.full(len(edges) - 1, -1)
    for at in np.argsort(spans[:, 0] - spans[:, 1], kind="stable"):
        owners[slice(*np.searchsorted(edges, spans[at]))] = at
    held = owners >= 0
    return edges[:-1][held], edges[1:][held], [annotations[at][2] for at in owners[held]]
