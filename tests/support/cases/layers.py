"""Dense layers and what follows them, on rows."""

import numpy as np

from hartool.ops.activation import Activation
from hartool.ops.dense import Dense
from hartool.ops.standardize import Standardize
from hartool.ops.sum_squares import SumSquares
from hartool.ops.windows import Rows
from support.cases import case
from support.graphs import model_of, waves


def dense(inputs, outputs, relu=False):
    rng = np.random.default_rng(inputs * outputs)
    return Dense(
        rng.standard_normal((outputs, inputs)) / np.sqrt(inputs), rng.standard_normal(outputs) / 4, relu
    )


def standardize(samples):
    return Standardize(samples.mean(axis=0), samples.std(axis=0))


def _network(bits):
    """Its widths leave each remainder of a tile, and enter the unrolled loop at each place."""
    samples = waves(37, 150)
    layers = [
        dense(37, 16, relu=True),
        dense(16, 26),
        Activation("tanh"),
        dense(26, 3),
        Activation("sigmoid"),
    ]
    return samples, model_of(
        samples, Rows(), [standardize(samples), *layers, dense(3, 7), dense(7, 5)], bits=bits
    )


@case(error=0.03, hostile_samples=20, plain_target="cortex-m4")
def network_q7():
    return _network(8)


@case(error=0.005, hostile_samples=20, plain_target="cortex-m4")
def network_q15():
    return _network(16)


@case(error=0.03, hostile_samples=12, plain_target="cortex-m55")
def network_of_bytes():
    """Helium takes the first two layers in bytes: the most inputs, and fewer with a part of four rows."""
    samples = waves(128, 40)
    layers = [dense(128, 48), dense(48, 86, relu=True), dense(86, 3)]
    return samples, model_of(samples, Rows(), [standardize(samples), *layers], bits=8)


def _quadratic(bits):
    samples = waves(9, 150)
    counts = np.array([[3, 2], [0, 1], [21, 0], [0, 0]], np.int16)
    return samples, model_of(samples, Rows(), [dense(9, 27), SumSquares(counts)], bits=bits, gain=40.0)


@case(error=0.02, hostile_samples=20)
def quadratic_q7():
    return _quadratic(8)


@case(error=0.005, hostile_samples=20)
def quadratic_q15():
    return _quadratic(16)
