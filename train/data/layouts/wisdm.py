"""WISDM: raw acceleration with a phone's faulty timestamps, and an ARFF table of features."""

import re

import numpy as np

from hartool.errors import InputError
from hartool.progress import track
from hartool.recording import Channel, Dataset, Recording
from hartool.train.data.files import File
from hartool.train.data.layouts.layout import AGAIN, Layout, Request, axes, by_subject
from hartool.train.data.notices import Tally
from hartool.train.data.spacing import evenly, from_zero
from hartool.train.data.stamped import Stamped
from hartool.train.data.timestamps import rising

ACTIVITIES = ("Walking", "Jogging", "Upstairs", "Downstairs", "Sitting", "Standing")
_RAW = r"WISDM_ar_v1\.1_raw\.txt|wisdm_subject\d+\.csv"
_FEATURES = r"WISDM_ar_v1\.1_transformed\.arff"
_CHANNELS = axes("acc", "m/s²")
_RATE_HZ = 20.0


def read(request: Request) -> Dataset:
    raw = request.matching(_RAW)
    options = request.options
    if options.task == "features" or (not options.task and (options.rows or not raw)):
        return _features(request.file(_FEATURES, "WISDM_ar_v1.1_transformed.arff"))
    if not raw:
        request.file(_RAW, "WISDM_ar_v1.1_raw.txt")
    recordings: list[Recording] = []
    for _, file in track(raw, "Reading WISDM"):
        pieces = [piece for rows in _users(file, request.tally) for piece in rising(rows, request.tally)]
        even = (r for piece in pieces for r in evenly(piece, _CHANNELS, _RATE_HZ, request.tally))
        recordings += from_zero(even, _RATE_HZ)
    return Dataset(tuple(recordings), _CHANNELS, _RATE_HZ, ACTIVITIES)


def _users(file: File, tally: Tally) -> list[Stamped]:
    """Records end in a semicolon or with the line, and a line may hold two."""
    numbers = {name.encode(): number for number, name in enumerate(ACTIVITIES)}
    records = []
    for line, text in enumerate(file.read().splitlines(), 1):
        for record in text.split(b";"):
            try:
                user, activity, time, x, y, z = record.rstrip(b", ").split(b",")
                records.append(
                    (line, int(user), numbers[activity], int(time) / 1e9, float(x), float(y), float(z))
                )
            except (ValueError, KeyError, OverflowError):
                if record.strip() and not record.startswith(b"user,"):
                    tally.note("left out {}.", file.source, 1, "incomplete record", line)
    if not records:
        raise InputError(f"{file.source} holds no records.", AGAIN)
    table = np.array(records, float)
    table[~np.isfinite(table)] = np.nan
    users = []
    for rows in np.split(table, np.flatnonzero(np.diff(table[:, 1])) + 1):
        lines, labels = rows[:, 0].astype(np.int32), rows[:, 2].astype(np.int32)
        users.append(Stamped(file.source, rows[:, 3], rows[:, 4:], labels, lines, f"{rows[0, 1]:g}"))
    return users


def _features(file: File) -> Dataset:
    head, _, body = file.read().decode("latin-1").partition("@data")
    names = re.findall(r'@attribute "(\w+)"', head)[2:]
    rows = [line.split(",") for line in body.split()]
    table = np.array([[np.nan if cell == "?" else float(cell) for cell in row[1:-1]] for row in rows])
    labels = np.array([ACTIVITIES.index(row[-1]) for row in rows], np.int32)
    recordings = by_subject(file.source, table[:, 1:], labels, table[:, 0])
    return Dataset(tuple(recordings), tuple(map(Channel, names)), None, ACTIVITIES)


LAYOUT = Layout(
    name="wisdm",
    summary="Pocket phone, 36 subjects, 6 activities, 20 Hz; also a table of 43 features",
    credit="Kwapisz, Weiss and Moore 2010, Activity Recognition using Cell Phone Accelerometers",
    terms="Cite the authors, and keep its readme.txt with it.",
    url="https://www.cis.fordham.edu/wisdm/includes/datasets/latest/WISDM_ar_latest.tar.gz",
    marker=f"{_RAW}|{_FEATURES}",
    alone=f"{_RAW}|{_FEATURES}",
    read=read,
    tasks={"raw": {}, "features": {}},
)
