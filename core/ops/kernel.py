"""The Laplacian kernel in base 2, between the input and each of a set of vectors."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import ACTIVATION_BOUND, FixedOp, Op, Port, require, require_array
from hartool.limits import MAX_FEATURES

MAX_VECTORS = 4096
GAIN_BITS = 8
"""A distance times the integer gain, shifted right by this, is an exponent of 2 in Q15."""
LAST_EXPONENT = 14 << 15
"""From this exponent on, the integer kernel is 0."""


@dataclass(frozen=True, eq=False)
class Kernel(Op):
    """2 to the power of minus `gamma` times the L1 distance, of an input that is clipped to within 1."""

    kind = "kernel"
    vectors: Floats
    """(outputs, inputs), within 1."""
    gamma: float

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require_array(self.vectors, np.float64, _shape(self.vectors, given), "vectors")
        require((np.abs(self.vectors) <= 1).all(), "vectors are within 1")
        require(0 < self.gamma < float("inf"), "gamma is positive")
        return Port(len(self.vectors))

    def apply(self, values: Array) -> Array:
        return np.asarray(np.exp2(-self.gamma * l1_distances(np.clip(values, -1, 1), self.vectors)))


@dataclass(frozen=True, eq=False)
class FixedKernel(FixedOp):
    """Inputs are shifted right and saturated to `bits`, so that a distance is a sum over bytes: USADA8."""

    kind = "fixed_kernel"
    vectors: Ints
    bits: int
    shift: int
    gain: int

    def output(self, given: Port) -> Port:
        given.require_vector(ACTIVATION_BOUND)
        require_array(self.vectors, np.int8, _shape(self.vectors, given), "vectors")
        require(2 <= self.bits <= 8 and 0 <= self.shift <= 14 - self.bits, "inputs become 2 to 8 bits")
        half = 1 << (self.bits - 1)
        require(-half <= int(self.vectors.min()) <= int(self.vectors.max()) < half, "vectors have those bits")
        require(1 <= self.gain <= LAST_EXPONENT << GAIN_BITS, "the gain fits")
        return self.port(len(self.vectors), ACTIVATION_BOUND)

    @property
    def farthest(self) -> int:
        """Longer distances are cut to this, where the kernel is 0. Times the gain, it is under 2 to the 28."""
        return -(-(LAST_EXPONENT << GAIN_BITS) // self.gain)


def l1_distances(points: Array, vectors: Array) -> Floats:
    from scipy.spatial.distance import cdist

    return np.asarray(cdist(points, vectors, "cityblock"))


def _shape(vectors: Array, given: Port) -> tuple[int, int]:
    require(1 <= len(vectors) <= MAX_VECTORS, f"it has 1 to {MAX_VECTORS} vectors")
    require(given.width <= MAX_FEATURES, f"it has at most {MAX_FEATURES} inputs")
    return len(vectors), given.width
