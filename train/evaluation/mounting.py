"""What it costs a model when the sensor is worn otherwise than in the recordings."""

from dataclasses import replace

import numpy as np

from hartool.messages import muted
from hartool.metrics import Metrics
from hartool.metrics.protocol import Protocol
from hartool.metrics.wearers import MountingMetrics
from hartool.progress import track
from hartool.recording import Dataset, Recording
from hartool.train.data.channels.sensors import motion_sensors
from hartool.train.data.labels import has_labels
from hartool.train.data.mountings import MOUNTINGS, remounted
from hartool.train.data.selection import piece_of
from hartool.train.evaluation.exported import AnyModel
from hartool.train.evaluation.scoring import measure
from hartool.train.tasks import task_named

_MOST_SAMPLES = 400_000
"""Of the recordings that every mounting is tried on."""
_STRETCHES = 16


def measure_turned(
    model: AnyModel, dataset: Dataset, protocol: Protocol, mounting: str, *, aligned: bool
) -> Metrics:
    """`measure` in that mounting, with the figure of the recordings as they are beside it."""
    task, turned = task_named(model.task), remounted(dataset, mounting)
    metrics = measure(model, turned, replace(protocol, mounting=MOUNTINGS[mounting]), aligned=aligned)
    with muted():
        as_recorded = task.merit(measure(model, dataset, protocol, aligned=aligned))
    return replace(
        metrics,
        mounting=MountingMetrics(mounting, task.merit_name(dataset), as_recorded, task.merit(metrics)),
    )


def every_mounting(model: AnyModel, dataset: Dataset) -> list[MountingMetrics]:
    """On an even choice of the recordings, if they are long. There are none for a model that takes no motion."""
    if dataset.is_table or model.front_end == "beats" or not motion_sensors(dataset.channels):
        return []
    every = sum(len(recording.labels) for recording in dataset.recordings) // _MOST_SAMPLES + 1
    task, labelled = task_named(model.task), list(filter(has_labels, dataset.recordings))
    chosen = tuple(labelled or dataset.recordings)[::every]
    pieces = (piece for recording in chosen for piece in _stretches_of(recording, dataset.timebase.rate))
    dataset = replace(dataset, recordings=tuple(pieces))
    with muted():
        as_recorded, *turned = (
            task.merit(measure(model, remounted(dataset, name) if name else dataset, Protocol()))
            for name in track(["", *MOUNTINGS], "Turning the sensor")
        )
    pairs = zip(MOUNTINGS, turned, strict=True) if as_recorded is not None else ()
    return [MountingMetrics(name, task.merit_name(dataset), as_recorded, merit) for name, merit in pairs]


def _stretches_of(recording: Recording, rate_hz: float) -> list[Recording]:
    """Itself or, if it alone is too long, some from all over it."""
    length = _MOST_SAMPLES // _STRETCHES
    if len(recording.labels) <= 2 * _MOST_SAMPLES:
        return [recording]
    starts = np.linspace(0, len(recording.labels) - length, _STRETCHES, dtype=int).tolist()
    return [piece_of(recording, start, start + length, rate_hz) for start in starts]
