"""Epochs: one segment around each peak of motion, such as a stride or a repetition, and none at rest."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.graph import Graph
from hartool.limits import MAX_FEATURES, MAX_HOP, MAX_WINDOW, MIN_WINDOW
from hartool.ops.epochs import Epochs
from hartool.ops.flatten import Flatten
from hartool.recording import Dataset
from hartool.train.data.channels.sensors import sensors
from hartool.train.frontends import FrontEnd, TrainingSetup
from hartool.train.frontends.description import varying, with_feature_sets, without_features
from hartool.train.frontends.windows import check_channels, samples_in
from hartool.train.options import TrainOptions

EPOCH_S, DISTANCE_S = 1.4, 0.8
"""One epoch a stride: two steps take about 1.1 s."""
_LIVELY = 0.95
"""The quantile of the data's stretches whose deviation counts as lively."""
_LEAST_MOTION, _LEAST_PEAK = 1 / 8, 1 / 4
"""As shares of the lively deviation: of the axes, and of their magnitude."""


class EpochsFrontEnd(FrontEnd):
    name = "epochs"
    default_model = "pca"

    def settings(self, options: TrainOptions) -> Mapping[str, Mapping[str, object]]:
        return {"pca": {"sets": 4, "components": 25, "ridge": 10.0}, "marcel": {"roll": False}}

    def prepare(self, dataset: Dataset, options: TrainOptions) -> Dataset:
        check_channels(dataset)
        epoch_sizes(dataset, options.window, options.hop)
        return dataset

    def gap(self, dataset: Dataset, options: TrainOptions) -> int:
        return epoch_sizes(dataset, options.window, options.hop)[0]

    def design(self, setup: TrainingSetup) -> Graph:
        """Unless features are asked for, the classifier gets the samples."""
        sizes = epoch_sizes(setup.dataset, setup.options.window, setup.options.hop)
        epochs, channels = (
            design_epochs(setup.dataset, setup.encoding.zero, *sizes),
            len(setup.dataset.channels),
        )
        if setup.features is None:
            return without_features(setup, (), epochs)
        if setup.options.features:
            return with_feature_sets(setup, None, epochs, epochs.length)
        if channels * epochs.length > MAX_FEATURES:
            raise InputError(
                f"An epoch has {channels * epochs.length:,} values; the limit is {MAX_FEATURES:,}.",
                "Choose fewer --channels, a shorter --window or a lower --device-rate, or add --features.",
            )
        return replace(without_features(setup, (), epochs), stages=(Flatten(tuple(range(channels))),))

    def features(self, graph: Graph, setup: TrainingSetup) -> tuple[str, ...]:
        return setup.options.features

    def no_examples(self, graph: Graph, dataset: Dataset, whose: str) -> InputError:
        return InputError(
            f"Found no peak of motion in {whose} whose epoch has one label throughout.",
            "Epochs suit repeated movements. Choose a shorter --window, or use --segment windows.",
        )

    def in_words(self, graph: Graph, rate_hz: float) -> str:
        epochs = graph.segmenter
        assert isinstance(epochs, Epochs)
        return (
            f"{epochs.length / rate_hz:g} s ({epochs.length:,} samples) around peaks over {epochs.threshold:.3g}, "
            f"at least {epochs.distance / rate_hz:g} s apart"
        )

    def refine(self, graph: Graph, values: Floats, labels: Ints, setup: TrainingSetup) -> Graph:
        return varying(graph, values)


def epoch_sizes(dataset: Dataset, window_s: float | None, hop_s: float | None) -> tuple[int, int]:
    """The length of an epoch and the least distance between peaks, in samples."""
    rate = dataset.timebase.rate
    length = min(max(round(EPOCH_S * rate), MIN_WINDOW), MAX_WINDOW)
    if window_s is not None:
        length = samples_in("--window", window_s, rate, MIN_WINDOW, MAX_WINDOW)
    if hop_s is None:
        return length, round(length * DISTANCE_S / EPOCH_S)
    return length, samples_in("--hop", hop_s, rate, 1, MAX_HOP)


def design_epochs(dataset: Dataset, zero: Floats, length: int, distance: int) -> Epochs:
    """On the first accelerometer, or else the first sensor, with thresholds from the data and not its labels."""
    groups = sensors(dataset.channels)
    axes = next((sensor for sensor in groups if sensor.kind == "accelerometer"), groups[0]).indices[:3]
    signals = [recording.samples[:, axes] - zero[list(axes)] for recording in dataset.recordings]
    stretches = np.concatenate(
        [each[: len(each) // length * length].reshape(-1, length, len(axes)) for each in signals]
    )
    if not len(stretches):
        raise InputError(
            f"An epoch of {length / dataset.timebase.rate:g} s is longer than every recording.",
            "Choose a shorter --window, or give longer recordings.",
        )
    magnitudes = np.linalg.norm(stretches, axis=2)
    threshold = np.median(magnitudes) + _LEAST_PEAK * np.quantile(magnitudes.std(axis=1), _LIVELY)
    deviation = _LEAST_MOTION * np.sqrt(np.quantile(stretches.var(axis=1).sum(axis=1), _LIVELY))
    return Epochs(length, distance, axes, float(threshold), float(deviation))
