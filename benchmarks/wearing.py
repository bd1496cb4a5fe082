"""How often turned axes are noticed, and how often sound data is taken for turned. Each subject is left out in turn.

python benchmarks/wearing.py DATA...
"""

import sys
from dataclasses import replace

import numpy as np

from hartool import read_data
from hartool.recording import Dataset, Signature
from hartool.train.data.channels.sensors import sensors
from hartool.train.data.checks.drift import differences, signature_of
from hartool.train.data.selection import keep_subjects, subjects_of

BOTH = ("accelerometer", "gyroscope")
FAULTS = {
    "Sound": (BOTH, (0, 1, 2), (1, 1, 1)),
    "−x": (BOTH, (0, 1, 2), (-1, 1, 1)),
    "−y": (BOTH, (0, 1, 2), (1, -1, 1)),
    "−z": (BOTH, (0, 1, 2), (1, 1, -1)),
    "−x, −y": (BOTH, (0, 1, 2), (-1, -1, 1)),
    "x ↔ y": (BOTH, (1, 0, 2), (1, 1, 1)),
    "Gyroscope negated": (("gyroscope",), (0, 1, 2), (-1, -1, -1)),
}


def is_noticed(data: Dataset, trained: Signature, fault: str) -> bool:
    kinds, order, signs = FAULTS[fault]
    columns, factors = np.arange(len(data.channels)), np.ones(len(data.channels))
    for sensor in sensors(data.channels):
        if sensor.kind in kinds and len(axes := list(sensor.indices)) == 3:
            columns[axes], factors[axes] = np.take(axes, order), signs
    recordings = tuple(replace(r, samples=r.samples[:, columns] * factors) for r in data.recordings)
    warnings = differences(replace(data, recordings=recordings), trained)
    return any("way round" in warning for warning in warnings)


def row(name: str, data: Dataset) -> str:
    subjects, noticed, alone = subjects_of(data), dict.fromkeys(FAULTS, 0), []
    for subject in subjects:
        trained = signature_of(keep_subjects(data, tuple(s for s in subjects if s != subject)))
        own = keep_subjects(data, (subject,))
        for fault in FAULTS:
            noticed[fault] += is_noticed(own, trained, fault)
        alone += [is_noticed(replace(own, recordings=(r,)), trained, "Sound") for r in own.recordings]
    cells = [name, len(subjects), *noticed.values(), f"{sum(alone)} of {len(alone)}"]
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    print(f"| Data | Subjects | {' | '.join(FAULTS)} | Sound, one recording at a time |")
    print("|---|" + "--:|" * (len(FAULTS) + 2))
    for source in sys.argv[1:]:
        print(row(source, read_data(source)), flush=True)
