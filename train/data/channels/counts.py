"""Readings in a converter's counts, for a model that was trained in physical units."""

import math
from dataclasses import replace

import numpy as np

from hartool.blocks import mapped
from hartool.graph.encoding import Encoding
from hartool.messages import Tally, listed
from hartool.recording import Dataset, Signature
from hartool.train.data.channels.matching import locate, numbered
from hartool.train.data.channels.sensors import sensors
from hartool.train.data.checks.drift import ranges_of

_MOST_RATIO = 1.5
"""A sensor's ranges are a factor of 2 apart, and gravity is the same for all."""


def from_counts(
    dataset: Dataset, signature: Signature, encoding: Encoding, source: str, tally: Tally
) -> Dataset:
    """`dataset` with its channels of counts in the model's units, so that the model gets those very counts."""
    if all(channel.unit != "counts" for channel in dataset.channels):
        return dataset
    places, names = locate(signature.channels, dataset.channels), [c.name for c in dataset.channels]
    if None in places and len(names) == len(places) and (len(names) == 1 or names == numbered(len(names))):
        places = list(range(len(names)))
    channels, seen = list(dataset.channels), ranges_of(dataset)
    counts, zero = np.ones(len(channels)), np.zeros(len(channels))
    for sensor in sensors(signature.channels):
        own = [
            index
            for index in sensor.indices
            if (at := places[index]) is not None and channels[at].unit == "counts"
        ]
        unit = signature.channels[sensor.indices[0]].unit
        if not own or unit == "counts":
            continue
        theirs = [at for index in own if (at := places[index]) is not None]
        scale = float(encoding.counts_per_unit[own].mean())
        known = math.hypot(*(signature.mean - encoding.zero)[own], *signature.deviation[own])
        size = math.hypot(*seen.mean[theirs], *seen.deviation[theirs])
        found = size / known if size and known else scale
        if not unit and abs(math.log(found)) < abs(math.log(found / scale)):
            continue  # the training data was in counts too, and did not say so
        counts[theirs], zero[theirs] = encoding.counts_per_unit[own], encoding.zero[own]
        for at in theirs:
            channels[at] = replace(channels[at], unit=unit)
        text = "took the counts to be those that the exported model takes: {each}."
        axes = listed(names[at] for at in theirs)
        tally.note(text, source, each=[f"{scale:g} a {unit or 'unit'} in {axes}"])
        if sensor.kind == "accelerometer" and abs(math.log(found / scale)) > math.log(_MOST_RATIO):
            tally.warn(
                f"{axes} seem to have about {found:,.0f} counts a {unit or 'unit'}, but the model takes "
                f"{scale:g}. Train it with the sensor's --counts-per-unit.",
                source,
            )
    recordings = tuple(
        replace(r, samples=mapped(lambda block: block / counts + zero, r.samples)) for r in dataset.recordings
    )
    return replace(dataset, recordings=recordings, channels=tuple(channels))
