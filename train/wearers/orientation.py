"""`--orientation`: features that do not depend on the mounting or, where there can be none, turned copies."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from hartool.arrays import Floats
from hartool.blocks import blocks
from hartool.errors import InputError
from hartool.messages import listed, log
from hartool.recording import Dataset, Signature
from hartool.train.data.channels.sensors import motion_sensors
from hartool.train.data.checks.drift import ranges_of
from hartool.train.data.mountings import any_turn, require_motion, turned
from hartool.train.features.sets.orientation import EXACT_SETS
from hartool.train.frontends import TrainingSetup
from hartool.train.models import models
from hartool.train.options import TrainOptions

_FLIPS = [np.diag(signs) for signs in product((1.0, -1.0), repeat=3)][1:]


def with_orientation(dataset: Dataset, options: TrainOptions) -> TrainOptions:
    """Prepared `options`, with the features for their orientation unless others were chosen."""
    if options.orientation == "fixed":
        return options
    flag = f"--orientation {options.orientation}"
    if options.segment == "beats":
        raise InputError(f"{flag} is for motion, and not for heartbeats.", "Leave it out.")
    for sensor in require_motion(dataset.channels, flag, is_table=dataset.is_table):
        if sensor.kind != "magnetometer" and (ranges_of(dataset).low[list(sensor.indices)] > 0).all():
            log.warning(
                "%s never go below 0. If they have an offset, subtract it: %s turns readings about 0.",
                listed(dataset.channels[at].name for at in sensor.indices),
                flag,
            )
    kind = models().get(options.model or "")
    if not options.features and options.segment == "windows" and not (kind and kind.features is None):
        return replace(options, features=EXACT_SETS[options.orientation][:1])
    if options.orientation == "any" and not _is_exact(options):
        log.warning(
            "These inputs depend on how the sensor is turned, so the model learns from turned copies, and its answers "
            "will still depend on it somewhat. With --features invariant they would not."
        )
    return options


def widened(signature: Signature, dataset: Dataset, orientation: str) -> Signature:
    """With the ranges that the channels have in any allowed mounting, so that none saturates or draws a warning."""
    if orientation == "fixed":
        return signature
    high, mean = np.maximum(-signature.low, signature.high), signature.mean
    size, turning = np.hypot(mean, signature.deviation), np.zeros(len(mean), bool)
    for axes in (list(sensor.indices) for sensor in motion_sensors(signature.channels)):
        turning[axes] = True
        if orientation == "any":
            high[axes] = max(
                np.linalg.norm(block[:, axes], axis=1).max()
                for r in dataset.recordings
                for _, block in blocks(r.samples)
            )
            size[axes] = np.sqrt(np.mean(size[axes] ** 2))
    return replace(
        signature,
        low=np.where(turning, -high, signature.low),
        high=np.where(turning, high, signature.high),
        mean=np.where(turning, 0, mean),
        deviation=np.where(turning, size, signature.deviation),
        postures=None,
    )


def mountings_to_learn(setup: TrainingSetup, rng: np.random.Generator) -> list[Callable[[], Floats]]:
    """For each copy of the data that the orientation asks for, what draws the turn of a piece of it."""
    options = setup.options
    if options.orientation == "fixed" or _is_exact(options):
        return []
    if options.orientation == "flips":
        return [partial(np.array, flip) for flip in _FLIPS]
    return [lambda: any_turn(rng) * rng.choice([-1, 1])] * len(_FLIPS)


def in_each_mounting(recordings: list[Floats], setup: TrainingSetup) -> list[Floats]:
    """To calibrate on: `recordings`, and a part of each in every mounting that was learned."""
    mountings, sensors = (
        mountings_to_learn(setup, np.random.default_rng(0)),
        motion_sensors(setup.signature.channels),
    )
    return recordings + [
        turned(part, sensors, mountings[(at + index) % len(mountings)]())
        for index, samples in enumerate(recordings if mountings else ())
        for at, part in enumerate(
            np.array_split(samples, len(mountings) if len(recordings) < len(mountings) else 1)
        )
    ]


def _is_exact(options: TrainOptions) -> bool:
    return bool(options.features) and set(options.features) <= set(EXACT_SETS[options.orientation])
