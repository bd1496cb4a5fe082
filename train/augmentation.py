"""Altered copies of the training recordings, since a wearable never sits the same way twice."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.limits import MAX_AUGMENTATION
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.channels.sensors import Sensor, motion_sensors, sensors
from hartool.train.data.labels import labelled_runs
from hartool.train.data.mountings import any_turn, turned
from hartool.train.data.timing.resampling import resample_recording

TURN_DEGREES = 8.0
"""The deviation of the rotation about each axis."""
GAIN = 0.05
"""The deviation of the gain's logarithm."""
_SPEEDS = np.arange(18, 23) / 20
_PIECE_S = 60.0
_PIECE_SEGMENTS, _TURNED_SEGMENTS = 16, 4
_FRONTS = ("windows", "epochs")


def check_augmentation(copies: int, segment: str) -> None:
    if copies not in range(MAX_AUGMENTATION + 1):
        raise InputError(
            f"--augment cannot be {copies}.", f"Give a number of copies from 0 to {MAX_AUGMENTATION}."
        )
    if copies and segment not in _FRONTS:
        raise InputError(f"--augment alters recordings of motion, and not {segment}.", "Leave it out.")


def altered_copy(
    dataset: Dataset,
    zero: Floats,
    span: int,
    rng: np.random.Generator,
    mounting: Callable[[], Floats] | None = None,
) -> tuple[Dataset, Ints]:
    """The recordings in pieces, each turned, scaled about `zero` and sped up or down, and where each came from.

    That is (pieces, 3): its recording, its start and its length there. A piece lasts about a minute,
    and holds many segments of `span` samples. Each is first given the turn that `mounting` draws.
    """
    rate, groups = dataset.timebase.rate, sensors(dataset.channels)
    length = max(_PIECE_S * rate, _PIECE_SEGMENTS * span)
    pieces, origins = [], []
    for index, recording in enumerate(dataset.recordings):
        count = max(round(len(recording.labels) / length), 1)
        parts = (np.array_split(whole, count) for whole in (recording.samples, recording.labels))
        start = 0
        for samples, labels in zip(*parts, strict=True):
            if (labels != UNLABELLED).any():
                mounted = (
                    turned(samples, motion_sensors(dataset.channels), mounting()) if mounting else samples
                )
                worn = _worn_otherwise(mounted, groups, zero, rng)
                piece = Recording(recording.source, worn, labels, recording.subject)
                pieces.append(resample_recording(piece, rate * rng.choice(_SPEEDS), rate))
                origins.append((index, start, len(labels)))
            start += len(labels)
    return replace(dataset, recordings=tuple(pieces)), np.array(origins)


def turned_copy(
    dataset: Dataset, classes: Sequence[int], span: int, rng: np.random.Generator
) -> tuple[Dataset, Ints]:
    """The stretches of `classes` in short pieces, each turned any way, and the recording and start of each."""
    groups = motion_sensors(dataset.channels)
    pieces, origins = [], []
    for index, recording in enumerate(dataset.recordings if groups else ()):
        for start, stop in labelled_runs(recording.labels):
            count = max((stop - start) // (_TURNED_SEGMENTS * span), 1) * (recording.labels[start] in classes)
            for first, after in pairwise(np.linspace(start, stop, count + 1).astype(int).tolist()):
                samples = turned(recording.samples[first:after], groups, any_turn(rng).T)
                pieces.append(
                    Recording(recording.source, samples, recording.labels[first:after], recording.subject)
                )
                origins.append((index, first))
    return replace(dataset, recordings=tuple(pieces)), np.array(origins)


def _worn_otherwise(
    samples: Floats, groups: tuple[Sensor, ...], zero: Floats, rng: np.random.Generator
) -> Floats:
    """All motion sensors turn alike, as those in one case do. Each sensor has a gain of its own."""
    turn = Rotation.from_rotvec(rng.normal(0, TURN_DEGREES, 3), degrees=True).as_matrix()
    worn = np.empty(samples.shape)
    for sensor in groups:
        axes = list(sensor.indices)
        tilted = samples[:, axes] @ turn if len(axes) == 3 and sensor.kind != "other" else samples[:, axes]
        worn[:, axes] = zero[axes] + (tilted - zero[axes]) * np.exp(rng.normal(0, GAIN))
    return worn
