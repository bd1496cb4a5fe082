"""Which Android sensor gives each channel of a model, and the factor from Android's unit."""

import numpy as np

from hartool.codegen.android import Source
from hartool.messages import listed, log
from hartool.recording import Signature
from hartool.train.data.channels.sensors import Sensor, sensors, stem_and_axis
from hartool.train.data.channels.units import factor
from hartool.train.data.names import words

_ANDROID = {
    "accelerometer": ("TYPE_ACCELEROMETER", "m/s²"),
    "gyroscope": ("TYPE_GYROSCOPE", "rad/s"),
    "magnetometer": ("TYPE_MAGNETIC_FIELD", "µT"),
}


def android_sources(signature: Signature) -> list[Source]:
    """One for each channel. Warns of each unit that it has to assume."""
    channels = signature.channels
    sources = [Source(channel) for channel in channels]
    groups = [] if signature.is_table else [s for s in sensors(channels) if s.kind in _ANDROID]
    types = [_type_of(sensor, signature) for sensor in groups]
    for sensor, sensor_type in zip(groups, types, strict=True):
        if types.count(sensor_type) > 1:
            continue  # worn in several places, and a phone is in one
        scale = _factor(sensor, sensor_type, signature)
        for at in sensor.indices:
            sources[at] = Source(
                channels[at], sensor_type, "xyz".index(stem_and_axis(channels[at].name)[1]), scale
            )
    if not signature.is_table and (
        others := [source.channel.name for source in sources if not source.sensor]
    ):
        log.info("No Android sensor stands for %s, so the app gives samples to push().", listed(others))
    return sources


def _type_of(sensor: Sensor, signature: Signature) -> str:
    named = words(signature.channels[sensor.indices[0]].name)
    if sensor.kind == "accelerometer":
        if any(word.startswith(("lin", "user", "body")) for word in named):
            return "TYPE_LINEAR_ACCELERATION"
        if "gravity" in named:
            return "TYPE_GRAVITY"
    return _ANDROID[sensor.kind][0]


def _factor(sensor: Sensor, sensor_type: str, signature: Signature) -> float:
    theirs, indices = _ANDROID[sensor.kind][1], list(sensor.indices)
    if stated := factor(theirs, signature.channels[indices[0]].unit):
        return stated
    assumed = theirs
    if sensor_type in ("TYPE_ACCELEROMETER", "TYPE_GRAVITY"):
        # With gravity in it, the vector's RMS length is about 1 g, whichever way it points.
        size = np.hypot(signature.mean[indices], signature.deviation[indices])
        fits = (u for u in ("g", "mg") if 0.3 < np.linalg.norm(size) / (factor("g", u) or 1) < 3)
        assumed = next(fits, theirs)
    log.warning(
        "The model does not know the unit of %s, so the Kotlin class assumes %s. If that is wrong, name the unit "
        "in the recordings' headings and train again, or give the class other factors.",
        *(listed(signature.channels[at].name for at in indices), assumed),
    )
    return factor(theirs, assumed) or 1.0
