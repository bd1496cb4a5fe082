"""MHEALTH: one log for each subject."""

import io

import numpy as np

from hartool.errors import InputError
from hartool.progress import track
from hartool.recording import Channel, Dataset, Recording
from hartool.train.data.files import File
from hartool.train.data.public.layout import AGAIN, UCI, Layout, Request, axes, indexed, numbers, unit_axes

ACTIVITIES = (
    *("standing", "sitting", "lying", "walking", "stairs", "waist_bends", "arm_raises", "crouching"),
    *("cycling", "jogging", "running", "jumping"),
)
_CHANNELS = (
    *axes("chest_acc", "m/s²"),
    *(Channel("ecg_1", "mV"), Channel("ecg_2", "mV")),
    *unit_axes("ankle", "m/s²", "deg/s"),
    *unit_axes("arm", "m/s²", "deg/s"),
)
_LOG = r"mhealth_subject(\d+)\.log"
_EXCERPT = r"chest_acc_arm_gyro\.csv"
_RATE_HZ = 50.0


def read(request: Request) -> Dataset:
    logs = request.matching(_LOG)
    if not logs:
        return _excerpt(request.file(_EXCERPT, "its logs"))
    recordings = []
    for match, file in track(logs, "Reading MHEALTH"):
        rows = numbers(file, 24)
        labels = indexed(rows[:, 23], range(1, 13), file, none=0)
        recordings.append(Recording(file.source, rows[:, :23], labels, str(int(match[1]))))
    return Dataset(tuple(recordings), _CHANNELS, _RATE_HZ, ACTIVITIES)


def _excerpt(file: File) -> Dataset:
    """A mirror's copy: subject, activity, time and two of the sensors, for the labelled spans only."""
    import pandas as pd

    frame = pd.read_csv(io.BytesIO(file.read()))
    if list(frame.columns[:3]) != ["subject", "activity", "time"]:
        raise InputError(f"{file.source} does not start with subject, activity and time.", AGAIN)
    channels = tuple(channel for channel in _CHANNELS if channel.name in frame.columns)
    samples = frame[[channel.name for channel in channels]].to_numpy(float)
    labels = pd.Index(ACTIVITIES).get_indexer(pd.Index(frame["activity"])).astype(np.int32)
    times, subjects = frame["time"].to_numpy(), frame["subject"].to_numpy()
    starts = np.flatnonzero((abs(np.diff(times) * _RATE_HZ - 1) > 0.5) | (np.diff(subjects) != 0)) + 1
    recordings = tuple(
        Recording(file.source, samples[rows], labels[rows], str(subjects[rows[0]]), float(times[rows[0]]))
        for rows in np.split(np.arange(len(frame)), starts)
    )
    return Dataset(recordings, channels, _RATE_HZ, ACTIVITIES)


LAYOUT = Layout(
    name="mhealth",
    summary="Chest, wrist and ankle units with ECG, 10 subjects, 12 activities, 50 Hz",
    credit="Banos et al. 2014, mHealthDroid",
    terms="Cite the authors.",
    url=f"{UCI}/319/mhealth+dataset.zip",
    marker=f"{_LOG}|{_EXCERPT}",
    alone=f"{_LOG}|{_EXCERPT}",
    read=read,
    tasks={
        "marcel": {
            "lying": ("lying",),
            "sitting_standing": ("sitting", "standing"),
            "walking": ("walking",),
            "running": ("running",),
            "cycling": ("cycling",),
            "other": ("stairs", "waist_bends", "arm_raises", "crouching", "jogging", "jumping"),
        }
    },
)
