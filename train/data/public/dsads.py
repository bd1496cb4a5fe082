"""Daily and Sports Activities: one file for each five seconds of an activity and subject."""

from itertools import groupby

import numpy as np

from hartool.errors import InputError
from hartool.progress import track
from hartool.recording import Dataset, Recording
from hartool.train.data.public.layout import AGAIN, UCI, Layout, Request, numbers, unit_axes

ACTIVITIES = (
    *("sitting", "standing", "lying_on_back", "lying_on_right", "upstairs", "downstairs", "lift_still"),
    *("lift_moving", "walking", "treadmill_flat", "treadmill_inclined", "running", "stepper"),
    *("cross_trainer", "cycling_horizontal", "cycling_vertical", "rowing", "jumping", "basketball"),
)
_PLACES = ("torso", "right_arm", "left_arm", "right_leg", "left_leg")
_SEGMENT = r"a(0[1-9]|1\d)/p(\d)/s(\d\d)\.txt"
_SEGMENT_ROWS = 125
_RATE_HZ = 25.0


def read(request: Request) -> Dataset:
    """The segments were cut from five minutes of signal, so those with consecutive numbers are joined."""
    segments = []
    for at, (match, file) in enumerate(track(request.matching(_SEGMENT), "Reading DSADS")):
        samples = numbers(file, 45, ",")
        if len(samples) != _SEGMENT_ROWS:
            raise InputError(f"{file.source} has {len(samples):,} rows in place of {_SEGMENT_ROWS}.", AGAIN)
        folder = file.source[: -len(file.path.name) - 1]
        segments.append(((folder, int(match[1]), match[2], int(match[3]) - at), int(match[3]), samples))
    recordings = []
    for (folder, activity, subject, _), group in groupby(segments, key=lambda segment: segment[0]):
        run = list(group)
        samples = np.vstack([segment[2] for segment in run])
        labels = np.full(len(samples), activity - 1, np.int32)
        start_s = (run[0][1] - 1) * _SEGMENT_ROWS / _RATE_HZ
        recordings.append(Recording(folder, samples, labels, subject, start_s))
    channels = tuple(channel for place in _PLACES for channel in unit_axes(place, "m/s²", "rad/s"))
    return Dataset(tuple(recordings), channels, _RATE_HZ, ACTIVITIES)


LAYOUT = Layout(
    name="dsads",
    summary="Five inertial units, 8 subjects, 19 daily and sports activities, 25 Hz",
    credit="Altun, Barshan and Tuncel 2010, Daily and Sports Activities",
    terms="Cite the authors.",
    url=f"{UCI}/256/daily+and+sports+activities.zip",
    marker=_SEGMENT,
    read=read,
)
