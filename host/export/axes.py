"""Fitting a model to a board whose sensor is mounted otherwise than the one that it was trained on."""

import re
from dataclasses import replace

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.graph.encoding import Encoding
from hartool.messages import log
from hartool.model import Model
from hartool.train.data.mountings import require_motion, turn_of


def with_axes(model: Model, axes: str) -> Model:
    """`model`, taking the board's readings. `axes` says what the x, y and z of its training data are on the board."""
    turn = _turn(axes)
    if model.front_end == "beats":
        raise InputError("--axes is for motion, and not for heartbeats.", "Leave it out.")
    known, encoding = model.signature, model.encoding
    matrix = np.eye(len(known.channels))
    for sensor in require_motion(known.channels, "--axes", is_table=known.is_table):
        matrix[np.ix_(sensor.indices, sensor.indices)] = turn_of(sensor, turn)
    if np.linalg.det(turn) < 0:
        log.info(
            "These axes are a mirror image, so a gyroscope takes the opposite signs, as on the other wrist."
        )
    order, size = tuple((matrix @ np.arange(1, len(matrix) + 1)).astype(int).tolist()), np.abs(matrix)
    ends = known.low @ matrix, known.high @ matrix
    return replace(
        model,
        signature=replace(
            known,
            low=np.minimum(*ends),
            high=np.maximum(*ends),
            mean=known.mean @ matrix,
            deviation=known.deviation @ size,
            postures=None,
        ),
        encoding=Encoding(encoding.zero @ matrix, encoding.counts_per_unit @ size, encoding.missing @ matrix),
        reference=replace(model.reference, axes=order),
        fixed=replace(model.fixed, axes=order),
    )


def _turn(axes: str) -> Floats:
    words = [word.strip().lower() for word in axes.split(",")]
    if not all(re.fullmatch("[-+]?[xyz]", word) for word in words) or sorted(word[-1] for word in words) != [
        *"xyz"
    ]:
        raise InputError(
            f"--axes cannot be {axes[:40]!r}.",
            "Give the board's axis for each of the model's x, y and z, with its sign: --axes=-y,x,z.",
        )
    return np.array([np.eye(3)["xyz".index(word[-1])] * (-1 if word[0] == "-" else 1) for word in words])
