"""Small tables for the readers' tests."""

import numpy as np

from hartool import read_data


def wave(times, channels=3):
    """(times, channels): slow enough to interpolate, different in each channel, and to four decimals."""
    phases = 2 * np.pi * np.outer(times, 0.7 + 0.2 * np.arange(channels)) + np.arange(channels)
    return np.round(0.5 * np.sin(phases) + np.resize([0.1, -0.2, 0.95], channels), 4)


def lines(*columns, separator=","):
    """A line for each row of the columns, which are arrays of one or two dimensions."""
    blocks = [np.asarray(column).reshape(len(column), -1).tolist() for column in columns]
    return [separator.join(str(cell) for part in row for cell in part) for row in zip(*blocks, strict=True)]


def write(path, *rows, encoding="utf-8"):
    """`rows` are lines, or lists of them."""
    path.parent.mkdir(parents=True, exist_ok=True)
    flat = [line for row in rows for line in ([row] if isinstance(row, str) else row)]
    path.write_bytes("".join(f"{line}\n" for line in flat).encode(encoding))
    return path


def timed(path, times, header="time (s),x,y,z"):
    return write(path, header, lines(np.round(times, 6), wave(times)))


def read_text(folder, *content, **options):
    return read_data(write(folder / "log.csv", *content), **options)


def samples_of(dataset):
    return np.vstack([recording.samples for recording in dataset.recordings])


def labels_of(dataset):
    return [[*dataset.classes, None][label] for r in dataset.recordings for label in r.labels]


def names_of(dataset):
    return [channel.name for channel in dataset.channels]


def lengths_of(dataset):
    return [len(recording.samples) for recording in dataset.recordings]
