"""Made-up streams of gestures between idle time, and walks with a known number of steps."""

from dataclasses import replace
from functools import cache

import numpy as np

from hartool import train_model
from hartool.recording import UNLABELLED, Dataset, Recording, TrueCycles
from hartool.train.data.labels import runs
from hartool.train.data.selection import piece_of
from support.motion import CHANNELS, RATE_HZ

GESTURES = ("tap", "swing", "twist")


def _gesture(label, rng):
    time = np.linspace(0, 1, round(RATE_HZ * rng.uniform(1.2, 1.7)))[:, None]
    shape = np.sin(np.pi * time) * np.sin(2 * np.pi * (1 + label) * time + np.array([0, 1, 2]) * label)
    return rng.uniform(0.6, 0.9) * shape * np.roll([1, 0.5, -0.3], label)


def gestures(subjects=4, each=15, seed=0, first=1):
    """One stream a subject. Between gestures the wearer rests or fidgets, which has a label of its own."""
    rng, recordings = np.random.default_rng(seed), []
    for subject in range(first, first + subjects):
        parts = []
        for label in [*rng.permutation(each) % len(GESTURES), None]:
            idle = round(RATE_HZ * rng.uniform(2, 5))
            fidgets = rng.random() < 0.3
            parts.append(
                (0.1 * fidgets * rng.standard_normal((idle, 3)), len(GESTURES) if fidgets else UNLABELLED)
            )
            parts += [] if label is None else [(_gesture(label, rng), label)]
        samples = np.vstack([part for part, _ in parts]) + np.array([0.1, -0.2, 0.95])
        labels = np.concatenate([np.full(len(part), label) for part, label in parts])
        recordings.append(
            Recording(
                f"subject{subject}", samples + 0.01 * rng.standard_normal(samples.shape), labels, str(subject)
            )
        )
    return Dataset(tuple(recordings), CHANNELS, RATE_HZ, (*GESTURES, "fidget"))


def as_clips(dataset, kept=lambda label: True):
    """A file for each gesture, and for each stretch between two."""
    clips = (
        replace(piece_of(r, start, stop, RATE_HZ), source=f"{r.source}_{start}", start_s=0.0)
        for r in dataset.recordings
        for start, stop in runs(r.labels)
        if kept(r.labels[start])
    )
    return replace(dataset, recordings=tuple(clips))


@cache
def gesture_model():
    return train_model(gestures(), events=GESTURES)


def walks(subjects=4, seed=0, first=1, per_second=1.8):
    """Each subject rests, walks a known number of steps, and sits and fidgets."""
    rng, recordings = np.random.default_rng(seed), []
    for subject in range(first, first + subjects):
        steps, pace = int(rng.integers(50, 70)), per_second * rng.uniform(0.9, 1.1)
        phase = 2 * np.pi * np.arange(round(steps / pace * RATE_HZ))[:, None] * pace / RATE_HZ
        walk = np.sin(phase) * [0.05, 0.02, 0.3] + np.sin(phase / 2) * [0.02, 0.1, 0]
        parts = [np.zeros((150, 3)), walk, 0.04 * rng.standard_normal((500, 3))]
        samples = np.vstack(parts) + np.array([0.1, -0.2, 0.95])
        labels = np.repeat([0, 1, 0], list(map(len, parts)))
        cycles = TrueCycles(steps, len(labels) / RATE_HZ)
        noisy = samples + 0.01 * rng.standard_normal(samples.shape)
        recordings.append(Recording(f"subject{subject}", noisy, labels, str(subject), cycles=cycles))
    return Dataset(tuple(recordings), CHANNELS, RATE_HZ, ("rest", "walk"))


def uncounted(dataset):
    return replace(dataset, recordings=tuple(replace(r, cycles=None) for r in dataset.recordings))


@cache
def step_model():
    return train_model(uncounted(walks()), count="walk")
