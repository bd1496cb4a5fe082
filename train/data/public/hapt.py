"""HAPT: one file for each sensor and experiment, and one table of labelled spans."""

import numpy as np

from hartool.errors import InputError
from hartool.progress import track
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.public.layout import AGAIN, UCI, Layout, Request, axes, indexed, numbers, only

BASIC = ("WALKING", "WALKING_UPSTAIRS", "WALKING_DOWNSTAIRS", "SITTING", "STANDING", "LAYING")
TRANSITIONS = ("STAND_TO_SIT", "SIT_TO_STAND", "SIT_TO_LIE", "LIE_TO_SIT", "STAND_TO_LIE", "LIE_TO_STAND")
TEST_SUBJECTS = ("2", "4", "9", "10", "12", "13", "18", "20", "24")
_ACCELERATION = r"acc_(exp(\d+)_user(\d+))\.txt"


def read(request: Request) -> Dataset:
    table = request.file(r"labels\.txt", "RawData/labels.txt")
    spans = numbers(table, 5)
    activities = indexed(spans[:, 2], range(1, 13), table)
    recordings = []
    for match, file in track(request.matching(_ACCELERATION), "Reading HAPT"):
        partner = request.file(rf"gyro_{match[1]}\.txt", f"gyro_{match[1]}.txt")
        acceleration, rotation = numbers(file, 3), numbers(partner, 3)
        if len(acceleration) != len(rotation):
            raise InputError(
                f"{file.source} has {len(acceleration):,} rows, but {partner.source} has {len(rotation):,}.",
                AGAIN,
            )
        labels = np.full(len(rotation), UNLABELLED, np.int32)
        for row in np.flatnonzero(spans[:, 0] == int(match[2])):
            first, last = map(int, spans[row, 3:])
            if not 1 <= first <= last <= len(labels):
                raise InputError(
                    f"{table.source}, line {row + 1}: {file.source} has no samples {first} to {last}.", AGAIN
                )
            labels[first - 1 : last] = activities[row]
        recordings.append(
            Recording(file.source, np.hstack([acceleration, rotation]), labels, str(int(match[3])))
        )
    channels = axes("acc", "g") + axes("gyro", "rad/s")
    return Dataset(tuple(recordings), channels, 50.0, BASIC + TRANSITIONS, TEST_SUBJECTS)


LAYOUT = Layout(
    name="hapt",
    summary="Waist phone, 30 subjects, 6 activities and 6 transitions, 50 Hz",
    credit="Reyes-Ortiz et al. 2015, Transition-Aware Human Activity Recognition Using Smartphones",
    terms="Cite the authors. No commercial use.",
    url=f"{UCI}/341/smartphone+based+recognition+of+human+activities+and+postural+transitions.zip",
    marker=_ACCELERATION,
    read=read,
    tasks={"basic": only(*BASIC), "walking": only(*BASIC[:3])},
)
