"""Made-up recordings of three gaits that differ in shape and not in size, with rests between them."""

import numpy as np

from hartool.recording import UNLABELLED, Dataset, Recording
from support.motion import CHANNELS

RATE_HZ = 50.0
STRIDE, STRIDES, REST = 55, 16, 200
GAITS = ("level", "up", "down")


def gait(label, rng):
    """(STRIDES * STRIDE, 3). Each stride has a peak on z in its middle, and a sway on x and y at its gait's pace."""
    time = np.arange(STRIDES * STRIDE) % STRIDE - STRIDE // 2
    sway = 0.25 * np.exp(2j * np.pi * (1 + label) * time / STRIDE)
    motion = np.column_stack([sway.real, sway.imag, 0.9 * np.exp(-((time / 2.5) ** 2))])
    return motion * rng.uniform(0.9, 1.1, 3) + 0.02 * rng.standard_normal(motion.shape)


def strides(subjects=4, order=(0, 1, 2), seed=0):
    rng, recordings = np.random.default_rng(seed), []
    for subject in map(str, range(1, subjects + 1)):
        parts = [
            part for label in order for part in (0.003 * rng.standard_normal((REST, 3)), gait(label, rng))
        ]
        labels = np.repeat([x for label in order for x in (UNLABELLED, label)], [len(part) for part in parts])
        recordings.append(
            Recording(f"subject{subject}", np.vstack(parts) + np.array([0, 0, 1]), labels, subject)
        )
    return Dataset(tuple(recordings), CHANNELS, RATE_HZ, GAITS)
