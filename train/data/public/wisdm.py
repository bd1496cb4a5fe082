"""WISDM: raw acceleration with a phone's faulty timestamps, and an ARFF table of features."""

import numpy as np

from hartool.errors import InputError
from hartool.messages import Tally
from hartool.progress import track
from hartool.recording import Dataset, Recording
from hartool.train.data.files import File
from hartool.train.data.logs.meaning import meaning_of
from hartool.train.data.logs.series import series_of
from hartool.train.data.options import DataOptions
from hartool.train.data.public.layout import Layout, Request, axes
from hartool.train.data.selection import renamed
from hartool.train.data.tables.parse import parse
from hartool.train.data.timing.spacing import evenly, from_zero
from hartool.train.data.timing.stamped import Stamped
from hartool.train.data.timing.timestamps import rising

ACTIVITIES = ("Walking", "Jogging", "Upstairs", "Downstairs", "Sitting", "Standing")
_RAW = r"WISDM_ar_v1\.1_raw\.txt|wisdm_subject\d+\.csv"
_FEATURES = r"WISDM_ar_v1\.1_transformed\.arff"
_CHANNELS = axes("acc", "m/s²")
_RATE_HZ = 20.0


def read(request: Request) -> Dataset:
    raw = request.matching(_RAW)
    options = request.options
    if options.task == "features" or (not options.task and (options.rows or not raw)):
        return _features(request.file(_FEATURES, "WISDM_ar_v1.1_transformed.arff"), request.tally)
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
    records, broken = [], []
    for line, text in enumerate(file.read().splitlines(), 1):
        for record in text.split(b";"):
            try:
                user, activity, time, x, y, z = record.rstrip(b", ").split(b",")
                records.append(
                    (
                        line,
                        int(user),
                        numbers[activity.strip()],
                        int(time) / 1e9,
                        float(x),
                        float(y),
                        float(z),
                    )
                )
            except (ValueError, KeyError, OverflowError):
                if record.strip() and not record.startswith(b"user,"):
                    broken.append(line)
    if not records or len(broken) > 1 + len(records) // 100:
        raise InputError(
            f"{file.source}, line {min(broken, default=1)}: this is not a record of WISDM.",
            "Get a whole copy of the data set, or rename a file of your own.",
        )
    tally.note("left out {}.", file.source, len(broken), "incomplete record", min(broken, default=None))
    table = np.array(records, float)
    table[~np.isfinite(table)] = np.nan
    users = []
    for rows in np.split(table, np.flatnonzero(np.diff(table[:, 1])) + 1):
        lines, labels = rows[:, 0].astype(np.int32), rows[:, 2].astype(np.int32)
        users.append(Stamped(file.source, rows[:, 3], rows[:, 4:], labels, lines, f"{rows[0, 1]:g}"))
    return users


def _features(file: File, tally: Tally) -> Dataset:
    options = DataOptions(rows=True)
    meaning = meaning_of(parse(file, options, tally), options, False, Tally())  # its id needs no notice
    dataset = series_of(meaning, None, None, options, tally).dataset
    return renamed(dataset, dataset.classes, list(dict.fromkeys([*ACTIVITIES, *dataset.classes])))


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
