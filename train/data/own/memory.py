"""Data that is in memory already: DataFrames, which are read as files are, and arrays."""

import io
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from hartool import limits
from hartool.arrays import Floats, Ints
from hartool.messages import log
from hartool.options import KeywordError
from hartool.progress import Advance
from hartool.recording import UNLABELLED, Channel, Dataset, Recording
from hartool.train.data.files import File
from hartool.train.data.formats import reads
from hartool.train.data.formats.building import from_batches
from hartool.train.data.logs.limits import check_classes
from hartool.train.data.names import in_order
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.dialect import check_columns
from hartool.train.data.tables.table import Table
from hartool.train.data.timing.resampling import check_rate

_SHAPES = "Give (samples, channels), a list of those, or windows as (windows, samples, channels)."
_JUDGED_PAIRS = 32


@dataclass(frozen=True, eq=False)
class FrameFile(File):
    frame: pd.DataFrame = field(default_factory=pd.DataFrame)

    @classmethod
    def of(cls, frame: pd.DataFrame, name: str) -> "FrameFile":
        return cls(name, PurePosixPath(name), frame.size, lambda: io.BytesIO(b""), True, frame)


@reads(lambda file, head: isinstance(file, FrameFile))
def _frame(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    """An index counts as a column if it has a name, or is a time."""
    assert isinstance(file, FrameFile)
    frame, levels = file.frame, map(file.frame.index.get_level_values, range(file.frame.index.nlevels))
    check_columns(frame.shape[1], file.source)
    indices = [
        (str(level.name or "time"), pd.Series(level))
        for level in levels
        if level.name or level.dtype.kind in "mM"
    ]
    columns = [
        (name if isinstance(name, str) else f"column {name}", own.reset_index(drop=True))
        for name, own in frame.items()
    ]
    yield from_batches(file, [[*(pair for pair in indices if pair[0] not in frame), *columns]], request)


def from_arrays(
    samples: Any,
    labels: Any,
    subjects: Any,
    rate_hz: float,
    channels: Sequence[Channel],
    *,
    joining: bool = True,
) -> Dataset:
    """With `joining`, windows that overlap become one recording again."""
    check_rate(rate_hz, "rate_hz")
    arrays, several = _arrays(samples)
    width = arrays[0].shape[1]
    if channels and len(channels) != width:
        raise KeywordError(f"The samples have {width:,} channels, and not {len(channels):,}.", _SHAPES)
    if width > limits.MAX_CHANNELS:
        raise KeywordError(
            f"The samples have {width:,} channels; the limit is {limits.MAX_CHANNELS}.", _SHAPES
        )
    classes, codes = _coded(labels, arrays, several, "labels")
    people, owners = _coded(subjects, arrays, several, "subjects")
    check_classes(list(classes))
    recordings = []
    for at, (array, own, owner) in enumerate(zip(arrays, codes, owners, strict=True), 1):
        edges = [0, *(np.flatnonzero(np.diff(owner)) + 1).tolist(), len(array)]
        for start, stop in pairwise(edges):
            subject = None if owner[start] == UNLABELLED else people[owner[start]]
            source = " ".join(["array", *[str(at)] * several, *[f"from sample {start}"] * (len(edges) > 2)])
            recordings.append(Recording(source, array[start:stop], own[start:stop], subject))
    recordings = _joined(recordings) if joining and several else recordings
    named = tuple(channels or (Channel(f"x{at}") for at in range(width)))
    return Dataset(tuple(recordings), named, float(rate_hz), classes)


def _arrays(samples: Any) -> tuple[list[Floats], bool]:
    """Each recording, and whether they came as several."""
    try:
        nested = (
            isinstance(samples, list | tuple)
            and len(samples)
            and np.ndim(samples[0]) > (not hasattr(samples[0], "shape"))
        )
        several = bool(nested or np.ndim(samples) == 3)
        arrays = [np.array(each, np.float64) for each in (samples if several else [samples])]
    except (TypeError, ValueError):
        raise KeywordError(
            f"The samples in this {type(samples).__name__} are not all numbers.", _SHAPES
        ) from None
    arrays = [each[:, None] if each.ndim == 1 else each for each in arrays]
    for each in arrays or [np.empty(0)]:
        if each.ndim != 2 or not each.size or each.shape[1:] != arrays[0].shape[1:]:
            raise KeywordError(f"The samples hold an array of the shape {each.shape}.", _SHAPES)
    if not all(np.isfinite(each).all() for each in arrays):
        raise KeywordError(
            "The samples hold NaN or infinity.",
            "Fill them in, or give a DataFrame, whose gaps are mended as a file's are.",
        )
    return list(arrays), several


def _coded(
    given: Any, arrays: Sequence[Floats], several: bool, what: str
) -> tuple[tuple[str, ...], list[Ints]]:
    """The names, and for each sample an index into them. One value may stand for a recording, or for all."""
    wanted = f"Give one for each sample{', or for each recording or window' * several}, as text or a number."
    if isinstance(given, dict | set) or (
        several
        and not (given is None or np.isscalar(given))
        and len(np.atleast_1d(given) if not hasattr(given, "__len__") else given) != len(arrays)
    ):
        raise KeywordError(f"The {what} do not fit the {len(arrays):,} recordings or windows.", wanted)
    each = list(given) if several and not (given is None or np.isscalar(given)) else [given] * len(arrays)
    parts = [np.array(own, object).squeeze() for own in each]
    for part, array in zip(parts, arrays, strict=True):
        if part.shape not in ((), (len(array),)):
            raise KeywordError(
                f"There are {what} of the shape {part.shape} for {len(array):,} samples.", wanted
            )
    try:
        codes, values = pd.factorize(np.concatenate([part.ravel() for part in parts]))
    except TypeError:
        raise KeywordError(f"The {what} are not text or numbers.", wanted) from None
    texts = [_text(value) for value in values]
    names = tuple(sorted(set(texts) - {""}, key=in_order))
    indices = np.array([*(names.index(text) if text else UNLABELLED for text in texts), UNLABELLED], np.int32)
    pieces = np.split(indices[codes], np.cumsum([part.size for part in parts])[:-1])
    return names, [np.resize(piece, len(array)) for piece, array in zip(pieces, arrays, strict=True)]


def _text(value: object) -> str:
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _joined(windows: list[Recording]) -> list[Recording]:
    """Windows that were cut with overlap would count as repeated data, and each would start the filters afresh."""
    length = len(windows[0].samples)
    if any(len(each.samples) != length for each in windows):
        return windows

    def follows(one: Recording, other: Recording, hop: int) -> bool:
        shared = other.samples[:-hop]
        return (
            one.subject == other.subject
            and np.array_equal(one.samples[hop:], shared)
            and bool(np.ptp(shared, axis=0).any())
        )

    pairs = list(pairwise(windows))
    hops = Counter(
        hop
        for one, other in pairs[:: -(-len(windows) // _JUDGED_PAIRS)]
        for hop in (np.flatnonzero((one.samples[1:] == other.samples[0]).all(axis=1)) + 1).tolist()
        if follows(one, other, hop)
    )
    if not hops:
        return windows
    hop, runs = hops.most_common(1)[0][0], [windows[:1]]
    for one, other in pairs:
        if follows(one, other, hop) and (one.labels[hop:] == other.labels[:-hop]).all():
            runs[-1].append(other)
        else:
            runs.append([other])
    log.info(
        "The windows overlap, with a hop of %s samples, and were joined into %s recordings.", hop, len(runs)
    )
    return [
        replace(
            first,
            samples=np.concatenate([first.samples, *(each.samples[-hop:] for each in rest)]),
            labels=np.concatenate([first.labels, *(each.labels[-hop:] for each in rest)]),
        )
        for first, *rest in runs
    ]
