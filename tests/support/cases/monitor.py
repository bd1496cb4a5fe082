"""The ECG monitor, on a signal that has each status. Its scores are made by hand from a few features."""

from functools import partial

import numpy as np

from hartool.graph import Graph
from hartool.graph.stream import run
from hartool.host.demo.heart import simulated_ecg
from hartool.monitor.shapes import WIDTH
from hartool.monitor.watch import Thresholds
from hartool.ops.candidates import FindCandidates
from hartool.ops.dense import Dense
from hartool.ops.leads import Leads
from hartool.ops.low_pass import LowPass
from hartool.ops.monitor import Monitor
from hartool.train.ecg.fibrillation import shipped_network
from hartool.train.learning.scaling import standardizer
from support.cases import case
from support.graphs import model_of

EPISODES = [
    ("normal", 12),
    ("ventricular_run", 3),
    ("af", 30),
    ("pause", 4),
    ("bradycardia", 16),
    ("noisy", 8),
    ("lead_off", 5),
    ("tachycardia", 10),
]
_WIDTH, _FIT = 26, 37


def _monitor(sensor_hz, stride):
    samples, low_pass = simulated_ecg(EPISODES, sensor_hz)[0][:, None], LowPass.design(sensor_hz, stride)
    candidates = FindCandidates(sensor_hz / stride, stride, low_pass.delay, 8.0, 2 / 512)
    weights = 0.02 * np.random.default_rng(0).standard_normal((3, WIDTH))
    weights[1, _WIDTH], weights[2, _FIT] = 2, 3
    scores = [
        standardizer(run(Graph(1, (low_pass,), candidates), samples).values),
        Dense(weights, np.array([0, -2.0, -3])),
        Leads(),
    ]
    monitor = Monitor(candidates.rate_hz, np.array([0, 1], np.int8), Thresholds(), shipped_network(), 2.0)
    return samples, model_of(samples, candidates, scores, [low_pass], late=[monitor])


for _name, _rate, _stride in (("monitor", 114, 1), ("monitor_decimated", 570, 3)):
    case(0.1, 5 * _rate, name=_name)(partial(_monitor, _rate, _stride))
