"""The Gaussian kernel between the input and each of a set of landmarks."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats
from hartool.graph import ACTIVATION_BOUND, FixedOp, Op, Port, require
from hartool.limits import MAX_FEATURES
from hartool.ops.dense import Dense, FixedDense

SQUARE_BITS = 28
GAIN_BITS = 8


@dataclass(frozen=True, eq=False)
class Gaussian(Op):
    """exp(-`gamma` |x - l|²) for each landmark l."""

    kind = "gaussian"
    landmarks: Floats
    """(outputs, inputs)"""
    gamma: float

    @property
    def layer(self) -> Dense:
        """Half the squared length of x, less this layer's output, is half the squared distance."""
        return Dense(self.landmarks, -(self.landmarks**2).sum(axis=1) / 2)

    def output(self, given: Port) -> Port:
        require(self.landmarks.ndim == 2 and 0 < self.gamma < float("inf"), "it has landmarks and a width")
        return self.layer.output(given)

    def apply(self, values: Array) -> Array:
        halves = (values**2).sum(axis=1, keepdims=True) / 2 - self.layer.apply(values)
        return np.asarray(np.exp(-2 * self.gamma * np.maximum(halves, 0)))


@dataclass(frozen=True, eq=False)
class FixedGaussian(FixedOp):
    """The products with the landmarks are a dense layer, so they get its kernels and its widths."""

    kind = "fixed_gaussian"
    layer: FixedDense
    square_gain: int
    """Q28: from the sum of the input's squares to half of it in the layer's counts."""
    gain: int
    """Q8: from the layer's counts to an exponent of 2 in Q15."""

    def output(self, given: Port) -> Port:
        given.require_vector(ACTIVATION_BOUND)
        require(given.width <= MAX_FEATURES, f"it has at most {MAX_FEATURES} inputs")
        require(0 <= self.square_gain < 2**24 and 0 <= self.gain < 2**28, "products fit 64 bits")
        return self.port(self.layer.output(given).width, ACTIVATION_BOUND)
