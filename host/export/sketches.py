"""Fitting a model's channels to the motion sensor of the Arduino sketches."""

import logging
from collections.abc import Sequence

from hartool.codegen.arduino import IMU_UNITS, ImuReading, keeps_mirror
from hartool.model import Model
from hartool.recording import Channel
from hartool.train.data.channels.sensors import sensors, stem_and_axis
from hartool.train.data.channels.units import factor

_log = logging.getLogger("hartool")
_FIRST_AXIS = {"accelerometer": 0, "gyroscope": 3}


def imu_readings(channels: Sequence[Channel]) -> list[ImuReading | None]:
    """The first accelerometer and the first gyroscope are the board's. With no unit, they are in the sketch's."""
    readings: list[ImuReading | None] = [None] * len(channels)
    unused = dict(_FIRST_AXIS)
    for sensor in sensors(channels):
        if (first := unused.pop(sensor.kind, None)) is not None:
            for index in sensor.indices:
                axis = first + "xyz".index(stem_and_axis(channels[index].name)[1])
                scale = factor(IMU_UNITS[axis], channels[index].unit or IMU_UNITS[axis])
                readings[index] = ImuReading(axis, scale) if scale else None
    return readings


def warn_of_guesses(channels: Sequence[Channel]) -> None:
    pairs = list(zip(channels, imu_readings(channels), strict=True))
    if unread := [channel.name for channel, reading in pairs if not reading]:
        _log.warning(
            f"The Live sketch cannot read {', '.join(unread)}; it builds once you have filled that in."
        )
    if guessed := [channel.name for channel, reading in pairs if reading and not channel.unit]:
        _log.warning(f"No unit is known for {', '.join(guessed)}. The Live sketch gives g and deg/s.")


def note_frame(model: Model) -> None:
    if keeps_mirror(model):
        _log.info(
            "On a Nano 33 BLE Sense, the sketches keep that board's mirrored axes, since the model's columns are named "
            "as its Logger names those. If the data came from another sensor, set NANO33_MIRRORED to 0 in the imu.h "
            "of `export --format arduino`."
        )
