"""Writing a model's heartbeats as WFDB annotation files, which `bxb` and other WFDB tools read."""

from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from hartool.errors import InputError
from hartool.messages import listed, log
from hartool.recording import Dataset
from hartool.system.atomic import check_writable, write_files
from hartool.system.temporary import temporary_folder
from hartool.train.data.ecg.aami import CLASS_OF

_ANNOTATOR = "cls"
_NO_BEATS = b"\0\0"


def check_annotations(path: Path) -> None:
    """Refuse a place that cannot be written, before the work is done."""
    check_writable(path, folder=not _is_one_file(path))


def write_annotations(
    beats: pd.DataFrame,
    dataset: Dataset,
    path: Path,
    rhythms: Mapping[str, Sequence[tuple[float, str]]] | None = None,
) -> None:
    """`beats` is what `predict` gave for `dataset`. Sample numbers are at the rate that it was recorded at.

    `rhythms` has for each source when a rhythm begins, and its WFDB name.
    """
    rate_hz, sources = dataset.timebase.rate, list(dict.fromkeys(r.source for r in dataset.recordings))
    if foreign := sorted(set(beats["label"]) - CLASS_OF.keys()):
        log.warning("WFDB has no symbol for %s, so those beats are written as Q.", listed(foreign))
    files = {}
    for source, file in zip(sources, _files(sources, path), strict=True):
        own = beats[beats["source"] == source]
        marks = [(time, "+", f"({name}") for time, name in (rhythms or {}).get(source, ())]
        marks += [
            (t, label if label in CLASS_OF else "Q", "")
            for t, label in zip(own["start_s"], own["label"], strict=True)
        ]
        files[file] = _encoded(sorted(marks), rate_hz)
    write_files(files)
    log.info("Wrote %s.", listed(files, 3))


def _is_one_file(path: Path) -> bool:
    """A path with a suffix is the file of a single record. Any other is a folder."""
    return bool(path.suffix) and not path.is_dir()


def _files(sources: Sequence[str], path: Path) -> list[Path]:
    if _is_one_file(path):
        if len(sources) > 1:
            raise InputError(f"There are {len(sources)} records, but {path} is one file.", "Name a folder.")
        if path.suffix.lower() in (".atr", ".hea", ".dat", ".csv") and path.exists():
            raise InputError(
                f"{path} may be part of a record.", f"Give another suffix, such as .{_ANNOTATOR}."
            )
        return [path]
    names = [PurePosixPath(source.replace("\\", "/")).name.split(".")[0] for source in sources]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"Several records are named {listed(repeated)}.", "Annotate one folder at a time.")
    return [path / f"{name}.{_ANNOTATOR}" for name in names]


def _encoded(marks: Sequence[tuple[float, str, str]], rate_hz: float) -> bytes:
    """Each has its time, its symbol and a note."""
    import wfdb

    if not marks:
        return _NO_BEATS
    times, symbols, notes = map(list, zip(*marks, strict=True))
    samples = np.rint(np.array(times) * rate_hz).astype(np.int64)
    with temporary_folder() as folder:
        wfdb.wrann("beats", _ANNOTATOR, samples, symbols, aux_note=notes, fs=rate_hz, write_dir=str(folder))
        return Path(folder, f"beats.{_ANNOTATOR}").read_bytes()
