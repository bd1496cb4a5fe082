"""Sliding windows, with gravity split from each accelerometer, described by named sets of features."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.graph import Graph
from hartool.limits import MAX_CHANNELS, MAX_HOP, MAX_WINDOW, MIN_WINDOW
from hartool.ops.gravity import Gravity
from hartool.ops.windows import Windows, sensor_windows
from hartool.recording import Dataset, Recording
from hartool.train.data.channels.sensors import sensors
from hartool.train.data.labels import labelled_runs
from hartool.train.frontends import FrontEnd, TrainingSetup
from hartool.train.frontends.description import varying, with_feature_sets, without_features
from hartool.train.options import TrainOptions

WINDOW_S = 2.56
GRAVITY_HZ = 0.3
_LEAST_WINDOWS = 20
_ENOUGH_WINDOWS = 3000
"""With fewer labelled windows than this, training cuts them closer together than the hop."""


class WindowsFrontEnd(FrontEnd):
    name = "windows"
    default_model = "hf-svm"

    def settings(self, options: TrainOptions) -> Mapping[str, Mapping[str, object]]:
        """The sets with cadence need fewer vectors than the others, and those are placed with more care."""
        few = not options.features or {"worn", "unsigned", "invariant"}.intersection(options.features)
        return (
            {"hf-svm": {"vectors": 0, "steps": 2000, "noise": 0.4, "drift": 0.5, "splits": 7}} if few else {}
        )

    def prepare(self, dataset: Dataset, options: TrainOptions) -> Dataset:
        check_channels(dataset)
        windows = windows_of(dataset, options)
        too_short = max(len(recording.samples) for recording in dataset.recordings) < windows.length
        if too_short and not options.events:  # clips of events are joined into streams
            raise self.no_examples(Graph(len(dataset.channels), (), windows), dataset, "the data")
        return dataset

    def gap(self, dataset: Dataset, options: TrainOptions) -> int:
        return windows_of(dataset, options).length

    def design(self, setup: TrainingSetup) -> Graph:
        windows, rate = windows_of(setup.dataset, setup.options), setup.dataset.timebase.rate
        groups = sensors(setup.signature.channels)
        split = tuple(at for sensor in groups if sensor.kind == "accelerometer" for at in sensor.indices)
        gravity = Gravity.design(split, min(GRAVITY_HZ / rate, 0.05)) if split else None
        if setup.features is None:
            return without_features(setup, (gravity,) if gravity else (), windows)
        return with_feature_sets(setup, gravity, windows, windows.length)

    def aligned(self, graph: Graph, recording: Recording) -> Ints:
        windows = sensor_windows(graph)
        return _within_runs(recording, windows.length, windows.hop)

    def training_cuts(self, graph: Graph, dataset: Dataset) -> Sequence[Ints]:
        assert isinstance(graph.segmenter, Windows)
        length = graph.segmenter.length
        # Windows that all but repeat each other teach nothing new.
        closest = max(1, length // 8)
        hop = max(min(graph.segmenter.hop, length), closest)
        while True:
            cuts = [_within_runs(recording, length, hop) for recording in dataset.recordings]
            if sum(map(len, cuts)) >= _ENOUGH_WINDOWS or hop == closest:
                return cuts
            hop = max(hop // 2, closest)

    def no_examples(self, graph: Graph, dataset: Dataset, whose: str) -> InputError:
        rate, length = dataset.timebase.rate, sensor_windows(graph).length
        window = f"A window of {length / rate:g} s ({length:,} samples)"
        longest, what = max((len(r.samples) for r in dataset.recordings), default=0), "recording"
        if longest >= length:
            spans = [stop - start for r in dataset.recordings for start, stop in labelled_runs(r.labels)]
            longest, what = max(spans, default=0), "stretch with one label"
        if longest >= length:
            return InputError(
                f"No window of {whose} has one label throughout.",
                "Choose a shorter --window or --hop, or add --aligned.",
            )
        return InputError(
            f"{window} is longer than every {what} in {whose}: the longest has {longest / rate:g} s.",
            "Train with a shorter --window, or give longer recordings.",
        )

    def in_words(self, graph: Graph, rate_hz: float) -> str:
        windows = sensor_windows(graph)
        slower = f", decimated to {rate_hz / graph.decimation:g} Hz" * (graph.decimation > 1)
        return f"{windows.length / rate_hz:g} s ({windows.length:,} samples{slower}), every {windows.hop / rate_hz:g} s"

    def refine(self, graph: Graph, values: Floats, labels: Ints, setup: TrainingSetup) -> Graph:
        return varying(graph, values)


def check_channels(dataset: Dataset) -> None:
    if len(dataset.channels) > MAX_CHANNELS:
        raise InputError(
            f"The data has {len(dataset.channels):,} channels; the limit is {MAX_CHANNELS}.",
            "Choose some with --channels or, if the columns are features, add --segment rows.",
        )


def windows_of(dataset: Dataset, options: TrainOptions) -> Windows:
    rate = dataset.timebase.rate
    if options.window is None:
        length = min(max(round(WINDOW_S * rate), 2 * MIN_WINDOW), MAX_WINDOW)
    else:
        length = samples_in("--window", options.window, rate, MIN_WINDOW, MAX_WINDOW)
    hop = length // 2 if options.hop is None else samples_in("--hop", options.hop, rate, 1, MAX_HOP)
    return Windows(length, hop)


def given_window(dataset: Dataset) -> float | None:
    """In seconds, if the recordings are windows themselves, and shorter than the usual one."""
    lengths, rate = {len(recording.samples) for recording in dataset.recordings}, dataset.timebase.rate
    are_windows = len(lengths) == 1 and len(dataset.recordings) >= _LEAST_WINDOWS
    return (
        max(lengths) / rate if are_windows and MIN_WINDOW <= max(lengths) < round(WINDOW_S * rate) else None
    )


def samples_in(option: str, seconds: float, rate_hz: float, least: int, most: int) -> int:
    """An option's duration in samples, which must be within limits."""
    if not (math.isfinite(seconds * rate_hz) and least <= round(seconds * rate_hz) <= most):
        raise InputError(
            f"{option} {seconds:g} is {seconds * rate_hz:,.6g} samples at {rate_hz:g} Hz; "
            f"the limits are {least} and {most:,}.",
            f"Give it in seconds, from {least / rate_hz:g} to {most / rate_hz:g}.",
        )
    return round(seconds * rate_hz)


def _within_runs(recording: Recording, length: int, hop: int) -> Ints:
    """The last samples of windows that start afresh at each labelled run."""
    lasts = [np.arange(start + length - 1, stop, hop) for start, stop in labelled_runs(recording.labels)]
    return np.concatenate([np.empty(0, np.int64), *lasts])
