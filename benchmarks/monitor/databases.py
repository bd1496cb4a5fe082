"""PhysioNet's databases, as the ready monitor is trained and tested on them."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import wfdb

from hartool.ecg.arithmetic import EXACT
from hartool.monitor.fibrillation import Disorder
from hartool.recording import Channel, Dataset
from hartool.train.data.conform import resample
from hartool.train.data.ecg import aami
from hartool.train.data.ecg.wfdb_records import EVERY_LEAD
from hartool.train.data.public.cache import cached
from hartool.train.data.public.mitdb import DS1
from hartool.train.data.read import read_data
from hartool.train.ecg.fibrillation import train_network

RATE_HZ = 128
SECOND = 16 * RATE_HZ
CLASSES = ("N", "S", "V", "F", "Q")


def folder(name):
    return Path(os.environ["HARTOOL_DATA"], name) if "HARTOOL_DATA" in os.environ else cached(name)


def header(database, name):
    return min(folder(database).glob(f"**/{name}.hea"), key=lambda path: len(path.parts))


def qt_records():
    """Those with labelled beats that are of no patient of MIT-BIH Arrhythmia, whose records are 100 to 234."""
    return sorted(p.stem for p in folder("qtdb").glob("**/*.atr") if not re.fullmatch(r"sel[12]\d\d", p.stem))


def leads(database, names, which=(0, 1)):
    """Each of those leads of each record as a recording of its own."""
    recordings = []
    for name in names:
        data = resample(read_data(header(database, name), needed=EVERY_LEAD), RATE_HZ)
        recordings += [
            replace(r, source=f"{name} lead {lead + 1}", samples=r.samples[:, [lead]])
            for lead in which
            for r in data.recordings
        ]
    return Dataset(tuple(recordings), (Channel("ECG", "mV"),), RATE_HZ, CLASSES)


@dataclass
class Intervals:
    """Between one record's annotated beats that are conducted. Each array is (intervals,)."""

    database: str
    inputs: np.ndarray
    rhythms: np.ndarray
    times_s: np.ndarray


def intervals(database, name):
    path = str(header(database, name).with_suffix(""))
    rate, notes = wfdb.rdheader(path).fs, wfdb.rdann(path, "atr")
    beats = wfdb.rdann(path, "qrs") if database == "afdb" else notes
    classes = np.array([aami.CLASS_OF.get(symbol, -1) for symbol in beats.symbol])
    times, conducted = beats.sample[classes >= 0] / rate, classes[classes >= 0] < CLASSES.index("V")
    changes = [
        (at / rate, note.strip("(\0"))
        for at, note in zip(notes.sample, notes.aux_note, strict=True)
        if note[:1] == "("
    ]
    rhythms = np.array(["N", *(name for _, name in changes)])[
        np.searchsorted([at for at, _ in changes], times, "right")
    ]
    lengths = np.diff(times)
    kept = conducted[1:] & conducted[:-1] & (lengths > 0.05) & (lengths <= 3)
    inputs = Disorder(SECOND, EXACT).after_each(np.rint(lengths[kept] * SECOND))
    return Intervals(database, inputs, rhythms[1:][kept], times[1:][kept])


def rhythm_records():
    named = [("afdb", path.stem) for path in sorted(folder("afdb").glob("**/*.qrs"))]
    named += [("mitdb", name) for name in DS1]
    named += [("nsrdb", path.stem) for path in sorted(folder("nsrdb").glob("**/*.atr"))]
    return [intervals(*each) for each in named]


def network_from(records, seed=0):
    """DS1 is short but has many other arrhythmias, so it counts ten times as much as afdb, and nsrdb half as much."""
    inputs, labels = [], []
    for record in records:
        scored = np.flatnonzero(record.rhythms != "AFL")[16:]
        chosen = {"afdb": scored[::5], "mitdb": scored.repeat(2), "nsrdb": scored[::10]}[record.database]
        inputs.append(record.inputs[chosen])
        labels.append(record.rhythms[chosen] == "AFIB")
    return train_network(np.concatenate(inputs), np.concatenate(labels), seed)
