"""Annotated ECG: the five classes of ANSI/AAMI EC57, the WFDB symbols of each, and the lead to use."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.blocks import any_row, rows_where
from hartool.recording import UNLABELLED, Channel, Dataset, Recording
from hartool.train.data.channels.units import quantity
from hartool.train.data.names import find, words
from hartool.train.data.selection import renamed

CLASSES = ("N", "S", "V", "F", "Q")
_SYMBOLS = ("NLRBejn", "AaJS", "VEr", "F", "/fQ?")

CLASS_OF = {symbol: index for index, symbols in enumerate(_SYMBOLS) for symbol in symbols}
ESCAPE, ESCAPE_SYMBOLS = "escape beat", ("e", "j", "n")
"""They are N here, as in de Chazal et al. (2004), and S to WFDB's bxb. So recordings keep them as marks."""
RHYTHM = "rhythm "
"""A mark of this and a WFDB name, such as "rhythm AFIB", is where that rhythm begins."""
NOT_BEATS = frozenset("[]!x()ptu`'^|~+sT*D=\"@")
"""Symbols for rhythms, waves, noise and comments."""


def marks_events(dataset: Dataset) -> bool:
    """Whether no two labelled samples are neighbours."""
    return not dataset.is_table and not any(
        any_row(lambda labels: np.minimum(labels[1:], labels[:-1]) != UNLABELLED, recording.labels, 1)
        for recording in dataset.recordings
    )


def holds_beats(dataset: Dataset) -> bool:
    """Whether its labels are WFDB symbols, which the AAMI classes are too, on single samples."""
    names = set(dataset.classes) - NOT_BEATS
    return bool(names) and names <= CLASS_OF.keys() and marks_events(dataset)


def with_aami_classes(dataset: Dataset) -> Dataset:
    """Beats that are labelled with WFDB symbols get the AAMI classes, in their order. Other data stays as it is."""
    if dataset.classes == CLASSES or not holds_beats(dataset):
        return dataset
    names = [CLASSES[CLASS_OF[name]] if name in CLASS_OF else None for name in dataset.classes]
    escapes = [at for at, name in enumerate(dataset.classes) if name in ESCAPE_SYMBOLS]
    recordings = []
    for recording in dataset.recordings:
        times = (
            recording.start_s
            + rows_where(lambda labels: np.isin(labels, escapes), recording.labels) / dataset.timebase.rate
        )
        recordings.append(replace(recording, marks={**recording.marks, ESCAPE: tuple(times.tolist())}))
    marked = replace(dataset, recordings=tuple(recordings))
    return renamed(marked, names, [name for name in CLASSES if name in names])


def usual_lead(channels: Sequence[Channel]) -> int:
    """Lead II, else the first channel that is named as an ECG, else the first voltage, else the first."""
    names = [channel.name for channel in channels]
    second = [at for lead in ("MLII", "II", "lead II") if (at := find(lead, names)) is not None]
    named = [at for at, name in enumerate(names) if any(w.startswith(("ecg", "ekg")) for w in words(name))]
    voltages = [at for at, channel in enumerate(channels) if quantity(channel.unit) == "voltage"]
    return [*second, *named, *voltages, 0][0]


def rhythms_of(recording: Recording) -> list[tuple[float, str]]:
    """When each annotated rhythm begins in its source, in order, and its name."""
    named = (
        (name.removeprefix(RHYTHM), times)
        for name, times in recording.marks.items()
        if name.startswith(RHYTHM)
    )
    return sorted((time, name) for name, times in named for time in times)
