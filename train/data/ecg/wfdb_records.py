"""WFDB records, through the `wfdb` package.

It takes only paths, and follows the names in a header wherever they lead. So each record is first copied to a
folder of its own, which also lets it come from an archive.
"""

import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hartool import limits
from hartool.arrays import Floats, Ints
from hartool.blocks import any_row, blocks, is_long, lazy, loaded, patched
from hartool.errors import InputError
from hartool.messages import Tally, shortened
from hartool.recording import UNLABELLED, Channel, Dataset, Recording, Spans
from hartool.system.spool import Spool, filled
from hartool.system.temporary import temporary_folder
from hartool.train.data.channels.matching import locate
from hartool.train.data.channels.units import spelled
from hartool.train.data.ecg import aami
from hartool.train.data.files import File
from hartool.train.data.public.layout import Request
from hartool.train.data.selection import channel_indices
from hartool.train.data.timing.resampling import check_rate
from hartool.train.data.timing.spacing import evenly, interpolated
from hartool.train.data.timing.stamped import Stamped

EVERY_LEAD = (Channel("one lead"), Channel("another"))
"""As the channels that are needed, this has all of a record's leads read."""
_READ_VALUES = 1 << 20
_WHOLE = "Get a whole copy of the record."
_BITS = {"8": 8, "80": 8, "310": 32 / 3, "311": 32 / 3, "212": 12, "24": 24, "32": 32}
_BITS |= dict.fromkeys(("16", "61", "160"), 16)


class MissingLeadError(InputError):
    """A record lacks a channel that the user named."""


class NoSignalError(InputError):
    """A record has only annotations, as two of PhysioNet's afdb do."""


def read_record(header: File, request: Request) -> Dataset:
    """The record's chosen leads, with a label on the sample of each beat in its `.atr` file."""
    import wfdb

    name = _record_name(header)
    with temporary_folder() as folder:
        path = str(Path(folder, name))
        _stage(header, request, folder)
        channels, samples, rate_hz, frame_hz = _signals(path, header, request)
        labels = filled(len(samples), UNLABELLED, samples)
        flutter: Spans = ()
        noted = {}
        if annotations := _beside(header, f"{name}.atr", request):
            Path(folder, f"{name}.atr").write_bytes(content := annotations.read())
            if not content.endswith(b"\0\0"):
                raise InputError(f"{annotations.source} is cut short, or holds no annotations.", _WHOLE)
            with _parsing(annotations.source):
                marks = wfdb.rdann(path, "atr")
            marks.fs = marks.fs or frame_hz
            labels = _marked(labels, marks, rate_hz, annotations.source, request.tally)
            flutter = _flutter(marks, rate_hz, len(labels))
            escapes = marks.sample[np.isin(marks.symbol, aami.ESCAPE_SYMBOLS)] / marks.fs
            noted = {aami.ESCAPE: tuple(escapes.tolist()), **_rhythms(marks)}
    source = header.source.rpartition(".")[0] or header.source
    recordings: tuple[Recording, ...] = (Recording(source, samples, labels, name),)
    if any_row(np.isnan, samples):
        if np.all([np.isnan(block).all(axis=0) for _, block in blocks(samples)], axis=0).any():
            raise InputError(f"{source} has no valid sample in its lead.", "Choose another with --channels.")
        times = lazy(len(labels), lambda start, stop: np.arange(start, stop) / rate_hz)
        rows = Stamped(
            source,
            times if is_long(samples) else loaded(times),
            samples,
            labels,
            filled(len(labels), 0, samples),
            name,
        )
        recordings = tuple(evenly(rows, channels, rate_hz, request.tally))
    recordings = tuple(replace(recording, unscored_s=flutter, marks=noted) for recording in recordings)
    return Dataset(recordings, channels, rate_hz, aami.CLASSES if annotations else ())


def _signals(path: str, header: File, request: Request) -> tuple[tuple[Channel, ...], Floats, float, float]:
    """The chosen leads, their samples, the rate of the fastest, and that of the frames, in which annotations count."""
    import wfdb

    with _parsing(header.source):
        promised = wfdb.rdheader(path, rd_segments=True)
        parts = [part for part in getattr(promised, "segments", [promised]) if part is not None]
        stated = {
            lead: unit for part in parts[::-1] for lead, unit in zip(part.sig_name, part.units, strict=True)
        }
        units = parts[0].units if len(parts) == 1 else [stated[lead] for lead in parts[0].sig_name]
        # Differences cannot be read from the middle, and a header need not state the length.
        whole = not promised.sig_len or any("8" in part.fmt for part in parts)
    present = [
        Channel(lead or f"ch{number}", spelled(unit or ""))
        for number, (lead, unit) in enumerate(zip(parts[0].sig_name, units, strict=True), 1)
    ]
    chosen = _leads(present, header.source, request)
    counts = [count or 1 for count in parts[0].samps_per_frame]
    most, step = max(counts[at] for at in chosen), max(_READ_VALUES // sum(counts), 1)
    check_rate(promised.fs * most, f"The rate of {header.source}")
    slow = [present[at].name for at in chosen if counts[at] < most]
    request.tally.note("interpolated {each} to the fastest lead's rate.", header.source, len(slow), each=slow)
    samples, length = Spool(), promised.sig_len
    for start, stop in (
        [(0, None)] if whole else [(at, min(at + step, length)) for at in range(0, length, step)]
    ):
        with _parsing(header.source):
            leads = wfdb.rdrecord(path, start, stop, chosen, smooth_frames=False).e_p_signal
        rows = max(map(len, leads))
        places = [np.minimum(np.arange(rows) * (len(lead) / rows), len(lead) - 1) for lead in leads]
        own = (
            a[:, None] if len(a) == rows else interpolated(a[:, None], at)
            for a, at in zip(leads, places, strict=True)
        )
        samples.add(np.hstack(list(own)))
    return tuple(present[at] for at in chosen), samples.array(), float(promised.fs * most), float(promised.fs)


def segment_names(header: File) -> list[str]:
    """The records that are only parts of this one."""
    lines = [line.split() for line in header.head(1 << 20).decode("latin-1").splitlines()]
    firsts = [words[0] for words in lines if words and not words[0].startswith("#")]
    return firsts[1:] if firsts and "/" in firsts[0] else []


def _record_name(header: File) -> str:
    if not re.fullmatch(r"[\w -]+", header.stem):
        raise InputError(f"{header.source} is not a name for a record.", "Use letters, digits, - and _.")
    return header.stem


@contextmanager
def _parsing(source: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # wfdb raises plain Exception, and whatever its parser runs into
        reason = shortened(str(error).rstrip("."), 120)
        raise InputError(f"Cannot read {source} as WFDB: {reason}.", _WHOLE) from error


def _beside(header: File, name: str, request: Request) -> File | None:
    """The file of that name in the header's folder."""
    if not re.fullmatch(r"[\w -][\w .-]*", name):
        raise InputError(
            f"{header.source} names '{shortened(name)}', which is not a file in its folder.",
            "Keep the files of a record together.",
        )
    wanted = header.path.with_name(name)
    if header.named and (path := Path(header.source).with_name(name)).is_file():
        return File(str(path), wanted, path.stat().st_size, lambda: path.open("rb"), named=True)
    return next((file for file in request.files if file.path == wanted), None)


def _stage(header: File, request: Request, folder: Path, part: bool = False) -> None:
    """Copy a header and the files that it names to `folder`, and check that they are long enough."""
    import wfdb

    def needed(name: str) -> File:
        if not (file := _beside(header, name, request)):
            raise InputError(f"{header.source} needs {name}, which is not beside it.", _WHOLE)
        return file

    name = _record_name(header)
    if not (content := header.read()).strip():
        raise InputError(f"{header.source} is empty.", _WHOLE)
    (folder / f"{name}.hea").write_bytes(content)
    with _parsing(header.source):
        promised = wfdb.rdheader(str(folder / name))
    if 8 * (promised.sig_len or 0) * promised.n_sig > limits.MAX_UNPACKED_BYTES:
        raise InputError(
            f"{header.source} promises {promised.sig_len:,} samples of {promised.n_sig} signals; "
            f"the limit is {limits.MAX_UNPACKED_BYTES // 8:,} values.",
            "Split the record.",
        )
    if isinstance(promised, wfdb.MultiRecord) and not part:
        for segment in set(promised.seg_name) - {"~"}:
            _stage(needed(f"{segment}.hea"), request, folder, part=True)
        return
    if not getattr(promised, "file_name", None) or (promised.sig_len == 0 and not part):
        raise NoSignalError(f"{header.source} describes no samples.", _WHOLE)
    for file_name in sorted(set(promised.file_name) - {"~"}):
        file = needed(file_name)
        # As it is, since samples may happen to start like a compressed file.
        with file.open() as stored, (folder / file_name).open("wb") as copy:
            shutil.copyfileobj(stored, copy)
        _check_length(promised, file, header.source)


def _check_length(promised: Any, file: File, source: str) -> None:
    signals = [at for at, name in enumerate(promised.file_name) if name == file.path.name]
    bits = sum(_BITS.get(promised.fmt[at], 0) * (promised.samps_per_frame[at] or 1) for at in signals)
    held = max(file.size - (promised.byte_offset[signals[0]] or 0), 0) * 8 / bits if bits else np.inf
    if held + 1e-6 < (promised.sig_len or 1):
        raise InputError(
            f"{file.source} is shorter than its header says: it holds {int(held):,} samples, "
            f"and {source} promises {promised.sig_len or 1:,}.",
            _WHOLE,
        )


def _leads(present: Sequence[Channel], source: str, request: Request) -> list[int]:
    """Those that the user or the model names, else lead II, else the first voltage."""
    if request.options.channels:
        try:
            return channel_indices(present, request.options.channels, source)
        except InputError as error:
            raise MissingLeadError(error.cause, error.remedy) from None
    found = locate(request.needed, present)
    if found and None not in found:
        return [at for at in found if at is not None]
    if len(found) > 1:
        return list(range(len(present)))
    lead = aami.usual_lead(present)
    text = "took the lead {each}; --channels chooses another."
    request.tally.note(text, source, len(present) > 1, each=[shortened(present[lead].name)])
    return [lead]


def _marked(labels: Ints, marks: Any, rate_hz: float, source: str, tally: Tally) -> Ints:
    classes = np.array([aami.CLASS_OF.get(symbol, UNLABELLED) for symbol in marks.symbol], np.int32)
    at = np.rint(marks.sample * (rate_hz / marks.fs)).astype(np.intp)
    beats, inside = classes != UNLABELLED, (at >= 0) & (at < len(labels))
    tally.warn("left out {} past the end of the signal.", source, int((beats & ~inside).sum()), "beat")
    order = np.flatnonzero(beats & inside)[np.argsort(at[beats & inside], kind="stable")]
    return patched(labels, at[order], classes[order])


def _rhythms(marks: Any) -> dict[str, tuple[float, ...]]:
    found: dict[str, list[float]] = {}
    for at, symbol, note in zip(marks.sample.tolist(), marks.symbol, marks.aux_note, strict=True):
        if symbol == "+" and note.startswith("("):
            found.setdefault(aami.RHYTHM + note[1:].strip("\0 "), []).append(at / marks.fs)
    return {name: tuple(times) for name, times in found.items()}


def _flutter(marks: Any, rate_hz: float, length: int) -> Spans:
    """Episodes of ventricular flutter or fibrillation have no beats to find, and EC57 does not score them."""
    symbols, times = np.array(marks.symbol, str), marks.sample / marks.fs
    starts, ends = times[symbols == "["], np.append(times[symbols == "]"], length / rate_hz)
    closing = np.minimum(np.searchsorted(ends, starts), len(ends) - 1)
    return tuple(zip(starts.tolist(), ends[closing].tolist(), strict=True))
