"""Made-up recordings of a wearer who rests, walks and runs, and models trained on them."""

from functools import cache

import numpy as np
import pandas as pd

from hartool import train_model
from hartool.recording import Channel, Dataset, Recording

RATE_HZ = 25.0
CLASSES = ("rest", "walk", "run")
CHANNELS = tuple(Channel(f"acc_{axis}", "g") for axis in "xyz")


def activity(label, samples, rng):
    """(samples, 3). Class 0 is 1 mg of noise, and each next one swings further and faster."""
    phase = 2 * np.pi * (0.8 + label) * rng.uniform(0.9, 1.1) * np.arange(samples)[:, None] / RATE_HZ
    swing = 0.4 * label * rng.uniform(0.8, 1.2, 3) * np.sin(phase + rng.uniform(0, 1, 3))
    return np.array([0.1, -0.2, 0.95]) + swing + (0.001 + 0.05 * label) * rng.standard_normal((samples, 3))


def motion(subjects=4, seconds=16, classes=CLASSES, seed=0):
    """One recording a subject, with each class in turn."""
    rng, samples = np.random.default_rng(seed), round(seconds * RATE_HZ)
    recordings = tuple(
        Recording(
            f"subject{subject}",
            np.vstack([activity(label, samples, rng) for label in range(len(classes))]),
            np.repeat(np.arange(len(classes)), samples),
            str(subject),
        )
        for subject in range(1, subjects + 1)
    )
    return Dataset(recordings, CHANNELS, RATE_HZ, tuple(classes))


def write_csv(dataset, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for recording in dataset.recordings:
        table = pd.DataFrame(recording.samples, columns=[f"{c.name} ({c.unit})" for c in dataset.channels])
        table.insert(0, "time", np.arange(len(table)) / dataset.rate_hz)
        table["label"] = np.array([*dataset.classes, ""])[recording.labels]
        table["subject"] = recording.subject
        table.to_csv(folder / f"{recording.source}.csv", index=False, float_format="%.5f")
    return folder


@cache
def motion_model(name):
    return train_model(motion(), name)


def blobs(classes=3, count=60, width=12, spread=0.5, seed=0):
    """Values and labels: `count` points around each class's centre."""
    rng = np.random.default_rng(seed)
    labels = np.repeat(np.arange(classes), count)
    centres = rng.standard_normal((classes, width))
    return centres[labels] + spread * rng.standard_normal((len(labels), width)), labels
