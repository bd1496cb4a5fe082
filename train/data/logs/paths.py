"""What the path of a file says: its label, its subject and its sensor."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import PurePosixPath

from hartool.errors import InputError
from hartool.train.data.channels.sensors import kind_named
from hartool.train.data.options import DataOptions

UNNAMED = "*"
"""The name of a recording whose files are called only after their sensors."""

_OTHER_SENSORS = (
    r"orientation|barometer|pressure|ecg|ppg|emg|eda|bvp|hr|heartrate|temp|temperature|location|gps|"
    r"ppi|rr|ibi|pedometer|light|microphone|battery|altitude|quaternion|euler|proximity|spo2|gsr"
)
_QUALIFIERS = r"linear|total|uncalibrated"
_RATE = r"(?i)[-_ ]?\d+([.,]\d+)? ?hz"
_SUBJECT = r"(?<![^\W_])(?:subject|subj|sub|user|participant|person|patient|volunteer|p|s)[-_ ]?\d+(?![^\W_])"
_TAKE = r"(?:rec|recording|session|trial|take|run)[-_ ]?\d+|.*\d{4}-\d\d-\d\d.*"
_FORMATS = r"csv|tsv|tab|txt|dat|log|arff|jsonl?|ndjson|cbor|xls[xmb]?|ods|parquet|np[yz]|[eb]df|cwa|gt3x|bin"
_EXTENSIONS = rf"(?:\.(?:{_FORMATS}))?(?:\.(?:gz|xz|bz2))?$"


@lru_cache(maxsize=4096)
def bare(name: str) -> str:
    return re.sub(_EXTENSIONS, "", unicodedata.normalize("NFC", name), count=1, flags=re.IGNORECASE)


@lru_cache(maxsize=4096)
def _without_sensor(name: str) -> tuple[str, str]:
    """`walk_gyro_1` gives ("walk_1", "gyro")."""
    pieces = re.split(r"([\W_]+|(?<=[a-z0-9])(?=[A-Z]))", name)
    named = [
        at
        for at in range(0, len(pieces), 2)
        if kind_named(pieces[at])
        or re.fullmatch(f"{_OTHER_SENSORS}|{_QUALIFIERS}", pieces[at], re.IGNORECASE)
    ]
    sensor = "_".join(pieces[at].lower() for at in named)
    for at in named:
        pieces[max(at - 1, 0) : at + 1] = [""] * (2 if at else 1)
    rest = re.sub(_RATE, "", "".join(pieces)) if sensor else "".join(pieces)  # each sensor has its own
    return rest.strip("-_ ."), sensor


def sensor_in(name: str) -> str:
    return _without_sensor(name)[1]


def recording_and_sensor(path: PurePosixPath) -> tuple[PurePosixPath, str]:
    """The path that a file shares with the other sensors of its recording, and its own sensor if it says."""
    name, sensor = _without_sensor(bare(path.name))
    folder, folder_sensor = _without_sensor(path.parent.name)
    if folder_sensor and not folder:
        return path.parent.parent / name, sensor or folder_sensor
    return path.parent / name, sensor


def _undated(name: str) -> str:
    return re.sub(r"[-_ ]*\d{4}-\d\d-\d\d.*", "", name) or name


def names_from(
    path: PurePosixPath, root: PurePosixPath, options: DataOptions, source: str
) -> tuple[str | None, str | None]:
    """The label and the subject that the options take from `path`. All the data is below `root`."""
    folders = [unicodedata.normalize("NFC", name) for name in reversed(path.parts[1:-1])] or [""]
    own_folders = [
        name
        for name in folders[: max(1, len(path.parts) - len(root.parts) - 1)]
        if not re.fullmatch(_TAKE, name, re.IGNORECASE)
    ]
    name = "" if path.name == UNNAMED else bare(path.name)
    stem, _, rest = name.partition(".")
    label = subject = None
    if options.subject_from == "filename" and (match := re.search(_SUBJECT, name, re.IGNORECASE)):
        subject, stem = match[0], stem.replace(match[0], "").strip("-_ ")
    if options.label_from == "folder":
        label = next(
            (f for f in own_folders if not re.fullmatch(_SUBJECT, f, re.IGNORECASE)), _undated(folders[0])
        )
    elif options.label_from == "filename":
        label = re.sub(r"[-_ ]*(\d+|\(\d+\))$", "", _undated(stem)) or stem
    if options.subject_from == "folder":
        above = "".join(folders[1:2]) if options.label_from == "folder" else folders[0]
        subject = next((folder for folder in own_folders if folder != label), above)
    elif options.subject_from == "filename" and subject is None:
        subject = stem
        if options.label_from == "filename":
            subject = rest.split(".")[0] or stem.removeprefix(label or "").strip("-_ ")
    if "" in (label, subject):
        raise InputError(
            f"The path {source} does not give a {'label' if label == '' else 'subject'}.",
            "Name files like walk.anna.csv or walk_3.csv, or put them in folders like anna/walk/.",
        )
    return label, subject


def shared_folder(paths: Sequence[PurePosixPath]) -> PurePosixPath:
    first, last = min(paths), max(paths)
    return next((folder for folder in first.parents if last.is_relative_to(folder)), PurePosixPath())
