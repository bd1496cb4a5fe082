"""Made-up wearers with an accelerometer and a gyroscope. Two classes differ only in the direction of their swing."""

from dataclasses import replace
from functools import cache

import numpy as np

import hartool
from hartool.recording import Channel, Dataset, Recording

RATE_HZ = 25.0
CLASSES = ("rest", "bounce", "sway", "run", "stir")
KNOWN = CLASSES[:4]
CHANNELS = tuple(
    Channel(f"{kind}_{axis}", unit) for kind, unit in (("acc", "g"), ("gyro", "rad/s")) for axis in "xyz"
)
DOWN, SIDE = np.array([0.36, -0.48, 0.8]), np.array([0.8, 0.6, 0])
_STYLES = (
    (0, 0, 0, 1),
    (0.3, 0.05, 0.3, 1.6),
    (0.05, 0.3, 0.3, 1.6),
    (0.7, 0.3, 1.5, 2.7),
    (0.02, 0.1, 3, 0.7),
)
"""Vertical and sideways acceleration, angular rate, and Hz."""


def _bout(style, seconds, rng):
    vertical, sideways, turning, hertz = np.array(style) * rng.uniform(0.9, 1.1, 4)
    phase = 2 * np.pi * hertz * np.arange(round(seconds * RATE_HZ))[:, None] / RATE_HZ
    down = DOWN + 0.05 * rng.standard_normal(3)
    acceleration = down * (1 + vertical * np.sin(phase)) + SIDE * sideways * np.cos(phase)
    rotation = turning * (SIDE * np.sin(phase) + 0.5 * DOWN * np.sin(phase + 1))
    return np.hstack([acceleration, rotation]) + (0.005 + 0.1 * vertical) * rng.standard_normal(
        (len(phase), 6)
    )


def wearers(subjects=6, classes=KNOWN, seconds=20, seed=0, first=1, odd=False):
    """One recording a subject. An `odd` one sways almost as the others bounce, and bounces harder."""
    rng, styles, recordings = np.random.default_rng(seed), dict(zip(CLASSES, _STYLES, strict=True)), []
    if odd:
        styles |= {"sway": (0.22, 0.12, 0.3, 1.6), "bounce": (0.42, 0.03, 0.3, 1.7)}
    for subject in range(first, first + subjects):
        samples = np.vstack([_bout(styles[name], seconds, rng) for name in classes])
        labels = np.repeat(np.arange(len(classes)), len(samples) // len(classes))
        recordings.append(Recording(f"subject{subject}", samples, labels, str(subject)))
    return Dataset(tuple(recordings), CHANNELS, RATE_HZ, tuple(classes))


def newcomer(classes=KNOWN, seconds=40, seed=9, odd=False):
    return wearers(1, classes, seconds, seed, 99, odd)


def unlabelled(dataset):
    recordings = tuple(replace(r, labels=np.full_like(r.labels, -1)) for r in dataset.recordings)
    return replace(dataset, recordings=recordings, classes=())


@cache
def wearer_model(model=None, **options):
    return hartool.train_model(wearers(), model, **options)
