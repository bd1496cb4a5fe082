"""Recordings as a sensor would have made them, had it been worn otherwise."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from hartool.arrays import Floats
from hartool.blocks import mapped
from hartool.errors import InputError
from hartool.messages import listed
from hartool.recording import Channel, Dataset
from hartool.train.data.channels.sensors import Sensor, motion_sensors

MOUNTINGS = {
    "x180": "turned half way round x",
    "y180": "turned half way round y",
    "z180": "turned half way round z",
    "mirror": "mirrored in x, as on the other wrist",
    "tilt30": "tilted by 30 degrees",
    "random": "turned at random",
}
_SIGNS = {"x180": (1, -1, -1), "y180": (-1, 1, -1), "z180": (-1, -1, 1), "mirror": (-1, 1, 1)}


def require_motion(channels: Sequence[Channel], option: str, *, is_table: bool) -> list[Sensor]:
    if is_table or not (found := motion_sensors(channels)):
        raise InputError(
            f"{option} needs a motion sensor with three axes, and the data has "
            f"{'rows of features' if is_table else listed((channel.name for channel in channels), 6)}.",
            "Leave it out, or name the channels like acc_x, acc_y and acc_z.",
        )
    return found


def turn_of(sensor: Sensor, turn: Floats) -> Floats:
    """In a mirror a rotation changes its sense, so a gyroscope takes the other signs."""
    return turn * np.sign(np.linalg.det(turn)) if sensor.kind == "gyroscope" else turn


def turned(samples: Floats, sensors: Sequence[Sensor], turn: Floats) -> Floats:
    """All `sensors` alike, by an orthogonal matrix."""

    def turned_block(block: Floats) -> Floats:
        worn = block.astype(np.float64)
        for sensor in sensors:
            worn[:, sensor.indices] = worn[:, sensor.indices] @ turn_of(sensor, turn).T
        return worn

    return mapped(turned_block, samples)


def any_turn(rng: np.random.Generator) -> Floats:
    return np.asarray(Rotation.random(None, rng).as_matrix())


def remounted(dataset: Dataset, mounting: str) -> Dataset:
    """Each recording has a tilt or a random turn of its own, which is the same on every run."""
    sensors = require_motion(dataset.channels, "--rotate", is_table=dataset.is_table)
    rng, recordings = np.random.default_rng(0), []
    for recording in dataset.recordings:
        turn = np.diag(_SIGNS[mounting]).astype(float) if mounting in _SIGNS else any_turn(rng)
        if mounting == "tilt30":
            turn = Rotation.from_rotvec(30 * turn[0], degrees=True).as_matrix()
        recordings.append(replace(recording, samples=turned(recording.samples, sensors, turn)))
    return replace(dataset, recordings=tuple(recordings))
