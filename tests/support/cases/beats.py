"""Heartbeats: each set of features, with the filters that training gives it."""

from functools import partial

import numpy as np

from hartool.graph import Graph
from hartool.graph.stream import run
from hartool.ops.adaptive import Adaptive
from hartool.ops.baseline import BaselineRemoval
from hartool.ops.beats import Beats
from hartool.ops.gravity import Gravity
from hartool.ops.low_pass import LowPass
from hartool.train.learning.scaling import standardizer
from support.cases import case
from support.ecg import simulate
from support.graphs import COUNTS_PER_UNIT, model_of, waves

SECONDS = 30


def _beats(features, sensor_hz, stride, references=0):
    samples = simulate(3, SECONDS, sensor_hz)[0][:, None]
    rate_hz, low_pass = sensor_hz / stride, LowPass.design(sensor_hz, stride)
    filters, delay = [low_pass], low_pass.delay
    if references:
        motion = waves(references, len(samples)) / 8
        samples = np.hstack([samples + motion[:, :1] / 2, motion])
        filters += [Gravity.design((0, 1, 2), 0.003), Adaptive(np.full(references, COUNTS_PER_UNIT), 1e5)]
    if features != "template":
        filters.append(BaselineRemoval.design(rate_hz))
        delay += filters[-1].delay * stride
    beats = Beats(rate_hz, stride, delay, features, typical=rate_hz / 12, floor=0.7, ratios=features == "fs1")
    described = run(Graph(samples.shape[1], tuple(filters), beats), samples).values
    return samples, model_of(samples, beats, [standardizer(described)], filters)


for _name, _arguments in {
    "template": ("template", 114, 1),
    "decimated_with_motion": ("template", 375, 3, 2),
    "fs1": ("fs1", 360, 1),
    "fs2": ("fs2", 228, 2),
}.items():
    case(0.1, 4 * _arguments[1], name=f"beats_{_name}")(partial(_beats, *_arguments))
