"""From names of feature sets to the filters and the stage that compute them, and no more than them."""

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.graph import Graph, Op, Segmenter
from hartool.ops.describe import Describe
from hartool.ops.despike import Despike
from hartool.ops.gravity import Gravity
from hartool.ops.jerk import Jerk
from hartool.ops.magnitude import Magnitude
from hartool.ops.vertical import Vertical
from hartool.recording import Dataset
from hartool.statistics import statistic
from hartool.train.data.channels.sensors import Sensor, motion_sensors
from hartool.train.data.selection import sampled_parts
from hartool.train.features import Signals, features_named, split_gravity
from hartool.train.features.pruning import with_features, without_unused_signals
from hartool.train.frontends import TrainingSetup
from hartool.train.frontends.encoding import peaks

FLOOR = 1 / 4096
"""Motion counts as none below this share of its sensor's largest reading, or below two counts."""
_OF_GRAVITY = 0.5
"""With gravity, the mean of a second is more than this share of the length of its samples."""
_LEAST_DEVIATION = 0.005
"""A feature without a unit that varies less than this is lost in the rounding of its integer form."""


def without_features(setup: TrainingSetup, filters: tuple[Op, ...], segmenter: Segmenter) -> Graph:
    """For a model that takes the segments themselves."""
    if setup.options.features:
        raise InputError(
            f"The model {setup.options.model} learns from the samples themselves.", "Leave --features out."
        )
    return Graph(len(setup.signature.channels), filters, segmenter)


def with_feature_sets(
    setup: TrainingSetup, gravity: Gravity | None, segmenter: Segmenter, length: int
) -> Graph:
    """With the user's feature sets, or else the model's."""
    names = setup.options.features or setup.features or ()
    gravity = gravity if split_gravity(names) else None
    split = gravity.signals if gravity else ()
    gravities = _gravities(setup.dataset) if gravity else {}
    signals = Signals(setup.signature.channels, split, length, setup.dataset.timebase.rate, gravities)
    features, cleaning = features_named(names, signals)
    filters = (
        *sorted(cleaning, key=lambda op: not isinstance(op, Despike)),  # a linear filter would smear a spike
        *filter(None, [gravity]),
        Vertical(signals.projections, 2 * tuple(gravities[plumb] for plumb in signals.plumbed.values())),
        Jerk(tuple(signals.channels)),
        Magnitude(signals.vectors),
    )
    counts = setup.encoding.counts_per_unit
    floors = np.maximum(FLOOR * peaks(setup.signature, setup.encoding.zero), 2 / counts)
    # A reading far beyond what the given counts a unit can hold must not raise the floor.
    floors = np.minimum(floors, 1024 / counts)
    projected = [floors[list(each.axes)].max() for each in signals.projections]
    floors = np.concatenate([floors, floors[list(split)], projected, floors])
    floors = np.append(floors, [floors[list(axes)].max() for axes in signals.vectors])
    return without_unused_signals(
        Graph(len(signals.channels), filters, segmenter, (Describe(features, floors),))
    )


def _gravities(dataset: Dataset) -> dict[Sensor, float]:
    """The median length of a second's mean, for each accelerometer that has not had its gravity taken out."""
    second = max(round(dataset.timebase.rate), 1)
    found, parts = {}, sampled_parts(dataset)
    for sensor in motion_sensors(dataset.channels):
        if sensor.kind == "accelerometer":
            whole = [part[: len(part) // second * second, sensor.indices] for part in parts]
            if len(seconds := np.concatenate(whole).reshape(-1, second, 3)):
                size = float(np.median(np.linalg.norm(seconds.mean(axis=1, dtype=np.float64), axis=1)))
                if size > _OF_GRAVITY * np.median(np.linalg.norm(seconds, axis=2).mean(axis=1)):
                    found[sensor] = size
    return found


def varying(graph: Graph, values: Floats) -> Graph:
    """`graph` without the features whose `values` hardly vary."""
    if not (graph.stages and isinstance(describe := graph.stages[0], Describe)):
        return graph
    least = [
        describe.floors[feature.signals[0]] if statistic(feature.statistic).in_units else _LEAST_DEVIATION
        for feature in describe.features
    ]
    kept = np.flatnonzero(values.std(axis=0) > least).tolist()
    if not kept:
        raise InputError(
            f"All {graph.segmenter.name} of the training data look alike: no feature varies.",
            "Check the channels with `hartool inspect`, and any --counts-per-unit.",
        )
    return graph if len(kept) == len(least) else with_features(graph, kept)
