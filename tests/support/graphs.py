"""Models around hand-built float graphs, for testing operations one at a time."""

import numpy as np

from hartool.graph import Graph
from hartool.graph.encoding import Encoding
from hartool.model import Model
from hartool.ops.decide import Decide
from hartool.quantize.quantizer import quantize_graph
from hartool.recording import Channel, Signature

COUNTS_PER_UNIT = 4096.0


def waves(channels, samples=1200, seed=0):
    """(samples, channels) within about 2: offsets, tones whose size drifts from rest to motion, and noise."""
    rng, time = np.random.default_rng(seed), np.arange(samples)[:, None]
    size = 0.01 + np.sin(time * rng.uniform(0.002, 0.01, channels) + rng.uniform(0, 3, channels)) ** 4
    tones = sum(np.sin(time * rng.uniform(0.05, 2, channels) + phase) / (1 + phase) for phase in range(3))
    return rng.uniform(-0.5, 0.5, channels) + 0.6 * size * (
        tones + 0.3 * rng.standard_normal((samples, channels))
    )


def model_of(samples, segmenter, stages, filters=(), bits=16, gain=1.0, late=()):
    """Quantize these operations on `samples`. They get a decision, so the last one's outputs are the scores."""
    channels = samples.shape[1]
    reference = Graph(channels, tuple(filters), segmenter, (*stages, Decide(gain), *late))
    encoding = Encoding(np.zeros(channels), np.full(channels, COUNTS_PER_UNIT), np.zeros(channels))
    fixed, quantization = quantize_graph(reference, encoding, [samples], bits)
    named = tuple(Channel(f"x{index}") for index in range(channels))
    ranges = samples.min(axis=0), samples.max(axis=0), samples.mean(axis=0), samples.std(axis=0)
    classes = tuple(f"c{index}" for index in range(reference.output(fixed=False).width - 2))
    return Model(classes, Signature(named, 50.0, *ranges), encoding, reference, fixed, quantization)
