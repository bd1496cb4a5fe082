"""PAMAP2: one file for each subject's protocol, and one for their optional activities."""

import numpy as np

from hartool.progress import track
from hartool.recording import Channel, Dataset, Recording
from hartool.train.data.public.layout import UCI, Layout, Request, indexed, numbers, only, unit_axes
from hartool.train.data.timing.rates import rate_of
from hartool.train.data.timing.spacing import evenly, from_zero
from hartool.train.data.timing.stamped import Stamped
from hartool.train.data.timing.timestamps import rising

ACTIVITIES = {
    **{1: "lying", 2: "sitting", 3: "standing", 4: "walking", 5: "running", 6: "cycling"},
    **{7: "nordic_walking", 9: "watching_tv", 10: "computer_work", 11: "driving", 12: "upstairs"},
    **{13: "downstairs", 16: "vacuuming", 17: "ironing", 18: "folding", 19: "cleaning", 20: "soccer"},
    24: "rope_jumping",
}
_CHANNELS = (
    *(channel for place in ("hand", "chest", "ankle") for channel in unit_axes(place, "m/s²", "rad/s")),
    Channel("heart_rate", "bpm"),
)
# Of each unit's 17 columns: the 16 g accelerometer, the gyroscope and the magnetometer.
_COLUMNS = (*(unit + offset for unit in (3, 20, 37) for offset in (1, 2, 3, 7, 8, 9, 10, 11, 12)), 2)
_SUBJECT = r"subject(10\d)\.dat"
_RATE_HZ = 100.0


def read(request: Request) -> Dataset:
    chosen = request.chosen(_CHANNELS)
    channels, columns = tuple(_CHANNELS[at] for at in chosen), [_COLUMNS[at] for at in chosen]
    recordings: list[Recording] = []
    for match, file in track(request.matching(_SUBJECT), "Reading PAMAP2"):
        table = numbers(file, 54, gaps=True)
        labels = indexed(table[:, 1], list(ACTIVITIES), file, none=0)
        lines = np.arange(1, len(table) + 1)
        rows = Stamped(file.source, table[:, 0], table[:, columns], labels, lines, match[1])
        if pieces := rising(rows, request.tally):
            rate = rate_of(pieces, _RATE_HZ)
            recordings += from_zero(
                (r for p in pieces for r in evenly(p, channels, rate, request.tally)), rate
            )
    return Dataset(tuple(recordings), channels, _RATE_HZ, tuple(ACTIVITIES.values()))


def _named(*numbers: int) -> tuple[str, ...]:
    return tuple(ACTIVITIES[number] for number in numbers)


LAYOUT = Layout(
    name="pamap2",
    summary="Hand, chest and ankle units with heart rate, 9 subjects, 18 activities, 100 Hz",
    credit="Reiss and Stricker 2012, Introducing a New Benchmarked Dataset for Activity Monitoring",
    terms="Cite the authors. For academic research.",
    url=f"{UCI}/231/pamap2+physical+activity+monitoring.zip",
    marker=_SUBJECT,
    alone=_SUBJECT,
    read=read,
    tasks={
        "protocol": only(*_named(1, 2, 3, 4, 5, 6, 7, 12, 13, 16, 17, 24)),
        "activities": only(*_named(1, 2, 3, 4, 5, 6, 7, 12, 13, 16, 17, 18, 19, 20, 24)),
        "intensity": {
            "light": _named(1, 2, 3, 9, 10, 11, 17, 18, 19),
            "moderate": _named(4, 6, 7, 13, 16),
            "vigorous": _named(5, 12, 20, 24),
        },
        "marcel": {
            "lying": _named(1),
            "sitting_standing": _named(2, 3),
            "walking": _named(4),
            "running": _named(5),
            "cycling": _named(6),
            "other": _named(7, 9, 10, 11, 12, 13, 16, 17, 18, 19, 20, 24),
        },
    },
)
