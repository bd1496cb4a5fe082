"""What the path of a file says: its label, its subject and its sensor."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import PurePosixPath

from hartool.errors import InputError
from hartool.train.data.options import DataOptions
from hartool.train.data.sensors import kind_named

_OTHER_SENSORS = (
    r"orientation|barometer|pressure|ecg|ppg|emg|eda|bvp|hr|heartrate|temp|temperature|location|gps"
)
_QUALIFIERS = r"linear|total|uncalibrated"
_SUBJECT = r"(?<![^\W_])(?:subject|subj|sub|user|participant|person|patient|volunteer|p|s)[-_ ]?\d+(?![^\W_])"
_TAKE = r"(?:rec|recording|session|trial|take|run)[-_ ]?\d+|.*\d{4}-\d\d-\d\d.*"
_EXTENSIONS = r"(?:\.(?:csv|tsv|tab|txt|dat|log|arff))?(?:\.(?:gz|xz|bz2))?$"


def bare(name: str) -> str:
    return re.sub(_EXTENSIONS, "", unicodedata.normalize("NFC", name), count=1, flags=re.IGNORECASE)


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
    return "".join(pieces).strip("-_ ."), sensor


def recording_and_sensor(path: PurePosixPath) -> tuple[PurePosixPath, str]:
    """The path that a file shares with the other sensors of its recording, and its own sensor if it says."""
    name, sensor = _without_sensor(bare(path.name))
    folder, folder_sensor = _without_sensor(path.parent.name)
    if folder_sensor and not folder:
        return path.parent.parent / name, sensor or folder_sensor
    return path.parent / name, sensor


def names_from(
    path: PurePosixPath, others: Sequence[PurePosixPath], options: DataOptions, source: str
) -> tuple[str | None, str | None]:
    """The label and the subject that the options take from `path`. `others` are two that differ early."""
    shared = next(
        (at for at, names in enumerate(zip(*(p.parts for p in others), strict=False)) if len(set(names)) > 1),
        len(path.parts),
    )
    folders = [unicodedata.normalize("NFC", name) for name in path.parts[1:-1]][::-1] or [""]
    varying = folders[: max(1, len(path.parts) - 1 - shared)]
    stem, _, rest = bare(path.name).partition(".")
    label = subject = None
    if options.label_from == "folder":
        plain = (name for name in varying if not re.fullmatch(f"{_TAKE}|{_SUBJECT}", name, re.IGNORECASE))
        label = next(plain, folders[0])
    elif options.label_from == "filename":
        label = re.sub(r"[-_ ]*(\d+|\(\d+\))$", "", stem) or stem
    if options.subject_from == "folder":
        plain = (name for name in varying if name != label and not re.fullmatch(_TAKE, name, re.IGNORECASE))
        subject = next(plain, "".join(folders[1:2]) if options.label_from == "folder" else folders[0])
    elif options.subject_from == "filename":
        if match := re.search(_SUBJECT, bare(path.name), re.IGNORECASE):
            subject = match[0]
            if options.label_from == "filename":
                label = re.sub(r"[-_ ]*\d*$", "", stem.replace(subject, "")).strip("-_ ")
        else:
            subject = (
                stem
                if options.label_from != "filename"
                else rest.split(".")[0] or stem[len(label or "") :].strip("-_ ")
            )
    if "" in (label, subject):
        raise InputError(
            f"The path {source} does not give a {'label' if label == '' else 'subject'}.",
            "Name files like walk.anna.csv or walk_3.csv, or put them in folders like anna/walk/.",
        )
    return label, subject
