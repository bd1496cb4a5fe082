"""Heartbeats: one lead of ECG is filtered, its beats are found, and each is described."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hartool.arrays import Ints
from hartool.ecg.detector import Timing, envelope, sharpness
from hartool.errors import InputError
from hartool.graph import Graph, Op
from hartool.graph.stream import step_chain
from hartool.messages import listed, log
from hartool.metrics.protocol import Protocol
from hartool.ops.adaptive import MAX_FLOOR, MAX_REFERENCES, MIN_FLOOR, TAPS, Adaptive
from hartool.ops.baseline import BaselineRemoval
from hartool.ops.beats import FEATURE_SETS, MAX_RATE_HZ, MIN_RATE_HZ, Beats
from hartool.ops.candidates import FindCandidates
from hartool.ops.gravity import Gravity
from hartool.ops.low_pass import LowPass
from hartool.recording import Dataset, Recording
from hartool.train.data.channels.units import quantity
from hartool.train.data.ecg import aami
from hartool.train.data.labels import annotated
from hartool.train.data.selection import channel_indices, keep_channels
from hartool.train.frontends import FrontEnd, TrainingSetup
from hartool.train.options import TrainOptions

_SHAPES, _THESIS = "shapes", ("fs1", "fs2")
_SETS = (_SHAPES, *FEATURE_SETS)
_DRIFT_HZ = 0.3
_GAP_S = 5


class BeatsFrontEnd(FrontEnd):
    name = "beats"
    default_model = "dbn"
    default_rate_hz = 114.0
    rates_hz = (MIN_RATE_HZ, 1000)

    def task(self, options: TrainOptions) -> str:
        return "monitor" if _feature_set(options) == _SHAPES else "beats"

    def settings(self, options: TrainOptions) -> Mapping[str, Mapping[str, object]]:
        """Chosen by cross-validation over MIT-BIH's DS1. The thesis's sets get its balanced classes."""
        features = _feature_set(options)
        weights = {_SHAPES: None, "template": "tempered"}.get(features, "balanced")
        dbn = {"layers": (24, 12), "pretraining": 2, "epochs": 20, "steps": 2000, "noise": 0.4, "decay": 3e-4}
        own: dict[str, dict[str, object]] = {
            _SHAPES: {"layers": (32, 16), "noise": 0.25, "decay": 1e-4},
            "fs2": {"noise": 0.7},
        }
        return {"": {"class_weight": weights}, "dbn": {**dbn, **own.get(features, {})}}

    def claims(self, dataset: Dataset) -> bool:
        if aami.holds_beats(dataset):
            return True
        voltage = any(quantity(channel.unit) == "voltage" for channel in dataset.channels)
        return voltage and aami.marks_events(dataset)

    def prepare(self, dataset: Dataset, options: TrainOptions) -> Dataset:
        for name in ("window", "hop"):
            if getattr(options, name) is not None:
                raise InputError(f"Heartbeats have no use for --{name}.", "Leave it out.")
        if options.smooth:
            raise InputError(
                "--smooth would hide the single beats that differ from the rest.", "Leave it out."
            )
        _feature_set(options)
        if not aami.marks_events(dataset):
            raise InputError(
                "The labels cover stretches of samples, but a beat's label belongs on one sample, its R peak.",
                "Give a table of beats with --labels, or leave the label column empty between beats.",
            )
        references = channel_indices(dataset.channels, options.reference) if options.reference else []
        if len(references) > MAX_REFERENCES:
            raise InputError(
                f"--reference names {len(references)} channels; the limit is {MAX_REFERENCES}.", "Name fewer."
            )
        others = [at for at in range(len(dataset.channels)) if at not in references]
        if not others:
            raise InputError("--reference leaves no channel for the ECG.", "Name the lead in --channels too.")
        lead = others[aami.usual_lead([dataset.channels[at] for at in others])]
        if len(others) > 1:
            log.info(
                "Took %s as the lead; --channels chooses another.", listed([dataset.channels[lead].name])
            )
        return keep_channels(dataset, [lead, *references])

    def gap(self, dataset: Dataset, options: TrainOptions) -> int:
        return round(_GAP_S * dataset.timebase.rate)

    def design(self, setup: TrainingSetup) -> Graph:
        if setup.features is None:
            raise InputError(
                f"The model {setup.options.model} learns from windows of samples, not from heartbeats.",
                "Choose another --model, such as dbn.",
            )
        features, sensor_hz = _feature_set(setup.options), setup.signature.timebase.rate
        # The thesis's sets are there to be compared with its tables, so they keep as high a rate as they can.
        thesis = features in _THESIS
        stride = math.ceil(sensor_hz / MAX_RATE_HZ) if thesis else int(sensor_hz // MIN_RATE_HZ)
        rate_hz, low_pass = sensor_hz / stride, LowPass.design(sensor_hz, stride)
        filters, delay = [low_pass, *_motion_filters(setup, rate_hz)], low_pass.delay
        timing = Timing.at(rate_hz)
        typical = _typical_height(setup, filters, low_pass, timing)
        if features == _SHAPES:
            nothing = 2 / float(setup.encoding.counts_per_unit[0]) * 8
            candidates = FindCandidates(rate_hz, stride, delay, typical, nothing)
            return Graph(len(setup.signature.channels), tuple(filters), candidates)
        if thesis:
            filters.append(baseline := BaselineRemoval.design(rate_hz))
            delay += baseline.delay * stride
        beats = Beats(
            rate_hz,
            stride,
            delay,
            features,
            typical,
            floor=typical / timing.span / 2,
            ratios=thesis,
        )
        return Graph(len(setup.signature.channels), tuple(filters), beats)

    def features(self, graph: Graph, setup: TrainingSetup) -> tuple[str, ...]:
        return (_feature_set(setup.options),)

    def aligned(self, graph: Graph, recording: Recording) -> Ints:
        return annotated(recording)

    def training_cuts(self, graph: Graph, dataset: Dataset) -> Sequence[Ints | None]:
        """Where the device will cut them, with its errors in the intervals."""
        return [None] * len(dataset.recordings)

    def no_examples(self, graph: Graph, dataset: Dataset, whose: str) -> InputError:
        return InputError(
            f"Found no heartbeat within 150 ms of a labelled one in {whose}.",
            "Check the lead (--channels), its unit (--units), and that the labels mark the R peaks.",
        )

    def noted_in(self, protocol: Protocol, *, aligned: bool) -> Protocol:
        return replace(super().noted_in(protocol, aligned=aligned), detected_beats=not aligned)


def _feature_set(options: TrainOptions) -> str:
    name, *more = options.features or (_SHAPES,)
    if more or name.lower() not in _SETS:
        raise InputError(
            f"Heartbeats cannot be described by --features {listed(options.features)}.",
            f"Choose one of: {listed(_SETS)}.",
        )
    return name.lower()


def _motion_filters(setup: TrainingSetup, rate_hz: float) -> list[Op]:
    """The lead loses its mean by the same filter as its references, which keeps the relation between them."""
    channels = len(setup.signature.channels)
    if channels == 1:
        return []
    gains = setup.encoding.counts_per_unit[1:]
    floor = TAPS * ((setup.signature.deviation[1:] * gains / 4) ** 2).sum()
    adaptive = Adaptive(gains, float(np.clip(np.rint(floor), MIN_FLOOR, MAX_FLOOR)))
    return [Gravity.design(tuple(range(channels)), _DRIFT_HZ / rate_hz), adaptive]


def _typical_height(setup: TrainingSetup, filters: Sequence[Op], low_pass: LowPass, timing: Timing) -> float:
    """The detector's envelope at the labelled beats: the median of each recording's median."""
    medians = []
    for recording in setup.dataset.recordings:
        signal = step_chain(filters, None, setup.encoding.centre(recording.samples))[1][:, 0]
        if len(signal) > timing.wait and len(beats := annotated(recording)):
            heights = envelope(sharpness(signal, timing), timing)
            starts = (beats + low_pass.delay) // low_pass.stride - timing.lag - timing.span // 2
            near = starts[:, None] + np.arange(-timing.span, timing.span + 1)
            medians.append(np.median(heights[np.clip(near, 0, len(heights) - 1)].max(axis=1)))
    typical = float(np.median(medians)) if medians else 0.0
    if typical * setup.encoding.counts_per_unit[0] < 1:
        raise InputError(
            "The training data is flat at its labelled beats, or has no recording of 2 s or more.",
            "Check the lead (--channels), --counts-per-unit, and that the labels mark the R peaks.",
        )
    return typical
