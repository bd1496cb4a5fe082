"""UCI HAR: a table of features for the training subjects, and one for the test subjects."""

import numpy as np

from hartool.errors import InputError
from hartool.progress import track
from hartool.recording import Channel, Dataset, Recording
from hartool.train.data.files import File
from hartool.train.data.names import distinct
from hartool.train.data.public.hapt import BASIC, TEST_SUBJECTS
from hartool.train.data.public.layout import AGAIN, UCI, Layout, Request, axes, by_subject, indexed, numbers

_SIGNALS = axes("total_acc", "g") + axes("body_gyro", "rad/s")
_WINDOW = 128


def read(request: Request) -> Dataset:
    signals = request.options.task == "signals"
    recordings: list[Recording] = []
    for match, file in track(request.matching(LAYOUT.marker), "Reading UCI HAR"):
        part = match[1]
        subjects = numbers(file, 1)[:, 0]
        activities = request.file(rf"y_{part}\.txt", f"y_{part}.txt")
        labels = indexed(numbers(activities, 1)[:, 0], range(1, 7), activities)
        names = [f"{channel.name}_{part}" for channel in _SIGNALS] if signals else [f"X_{part}"]
        files = [request.file(rf"{name}(_first\d+)?\.txt", f"{name}.txt") for name in names]
        width = _WINDOW if signals else recordings[0].samples.shape[1] if recordings else None
        tables = [numbers(table, width) for table in files]
        for other, rows in zip([activities, *files], [labels, *tables], strict=True):
            if len(rows) != len(subjects):
                raise InputError(
                    f"{other.source} has {len(rows):,} rows, but {file.source} has {len(subjects):,}.", AGAIN
                )
        if signals:
            recordings += [
                Recording(files[0].source, window, np.full(_WINDOW, label), f"{subject:g}", at * _WINDOW / 50)
                for at, (window, label, subject) in enumerate(
                    zip(np.stack(tables, axis=2), labels, subjects, strict=True)
                )
            ]
        else:
            recordings += by_subject(files[0].source, tables[0], labels, subjects)
    if signals:
        return Dataset(tuple(recordings), _SIGNALS, 50.0, BASIC, TEST_SUBJECTS)
    features = _features(request.file(r"features\.txt", "features.txt"), recordings[0].samples.shape[1])
    return Dataset(tuple(recordings), features, None, BASIC, TEST_SUBJECTS)


def _features(file: File, count: int) -> tuple[Channel, ...]:
    names = [line.split()[-1] for line in file.read().decode("latin-1").splitlines() if line.strip()]
    if len(names) < count:
        raise InputError(f"{file.source} names {len(names)} features, but the tables have {count}.", AGAIN)
    return tuple(map(Channel, distinct(names[:count])))


LAYOUT = Layout(
    name="uci_har",
    summary="Waist phone, 30 subjects, 6 activities, as a table of 561 features",
    credit="Anguita et al. 2013, A Public Domain Dataset for Human Activity Recognition Using Smartphones",
    terms="Cite the authors. No commercial use.",
    url=f"{UCI}/240/human+activity+recognition+using+smartphones.zip",
    marker=r"subject_(train|test)\.txt",
    read=read,
    tasks={"features": {}, "signals": {}},
)
