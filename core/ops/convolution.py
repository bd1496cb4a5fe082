"""The stages of a 1-D convolutional network. The first two repeat an operation on vectors along a segment."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool.arrays import Array
from hartool.graph import ACTIVATION_BOUND, FixedOp, Op, Port, require
from hartool.ops.dense import Dense, FixedDense
from hartool.ops.standardize import FixedStandardize, Standardize

ALIGNMENT = 4
"""The values in a stride, and the filters, are multiples of this, so that the dense kernels can work in place."""
MAGNIFICATION = 16


@dataclass(frozen=True, eq=False)
class Normalize(Op):
    """Centres and scales each signal. A `magnified` one then has `MAGNIFICATION` times itself added, up to 1.

    That lets a network tell kinds of rest apart, whose motion is a hundredth of that of walking.
    """

    kind = "normalize"
    layer: Standardize
    magnified: tuple[int, ...] = ()

    @property
    def knees(self) -> Array:
        """(signals,), the most that is added to each."""
        return np.isin(np.arange(len(self.layer.mean)), self.magnified).astype(np.float64)

    def output(self, given: Port) -> Port:
        require(all(0 <= signal < given.width for signal in self.magnified), "its signals exist")
        return _along(self.layer, given, 1, 1)

    def apply(self, values: Array) -> Array:
        return as_segments(magnify(self.layer.apply(patches(values, 1, 1)), self.knees))


@dataclass(frozen=True, eq=False)
class FixedNormalize(FixedOp):
    kind = "fixed_normalize"
    layer: FixedStandardize
    knees: tuple[int, ...] = ()
    """In counts, for each signal; or none, if none is magnified."""

    def output(self, given: Port) -> Port:
        require(len(self.knees) in (0, given.width), "each signal has a knee")
        require(all(0 <= knee <= ACTIVATION_BOUND for knee in self.knees), "knees are activations")
        port = _along(self.layer, given, 1, 1)
        return self.port(port.width, ACTIVATION_BOUND, port.length)


@dataclass(frozen=True, eq=False)
class Convolution(Op):
    """A dense layer on every `stride`th stretch of `size` samples, without padding. See `patches` for its input."""

    kind = "convolution"
    layer: Dense
    size: int
    stride: int

    def output(self, given: Port) -> Port:
        return _convolved(self, given)

    def apply(self, values: Array) -> Array:
        return as_segments(self.layer.apply(patches(values, self.size, self.stride)))


@dataclass(frozen=True, eq=False)
class FixedConvolution(FixedOp):
    kind = "fixed_convolution"
    layer: FixedDense
    size: int
    stride: int

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        port = _convolved(self, given)
        return self.port(port.width, ACTIVATION_BOUND, port.length)


@dataclass(frozen=True, eq=False)
class Pool(Op):
    """The mean of each signal."""

    kind = "pool"

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        require(given.length, "it takes segments")
        return Port(given.width)

    def apply(self, values: Array) -> Array:
        return np.asarray(values.mean(axis=2))


@dataclass(frozen=True, eq=False)
class FixedPool(FixedOp):
    kind = "fixed_pool"

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        require(given.length, "it takes segments")
        return self.port(given.width, ACTIVATION_BOUND)


def magnify(values: Array, knees: Array) -> Array:
    return np.asarray(values + np.clip(MAGNIFICATION * values, -knees, knees))


def patches(segments: Array, size: int, stride: int) -> Array:
    """(segments, places, size * signals). A patch holds all signals of its first sample, then of the next."""
    spans = sliding_window_view(segments, size, axis=2)[:, :, ::stride].transpose(0, 2, 3, 1)
    return spans.reshape(*spans.shape[:2], size * segments.shape[1])


def as_segments(outputs: Array) -> Array:
    """From (segments, places, outputs)."""
    return outputs.swapaxes(1, 2)


def _along(layer: Op, given: Port, size: int, stride: int) -> Port:
    length = given.length or 0
    require(1 <= size <= length and 1 <= stride < 2**15, "it takes segments that hold a patch")
    port = layer.output(Port(size * given.width, None, given.bound))
    return replace(port, length=(length - size) // stride + 1)


def _convolved(op: Convolution | FixedConvolution, given: Port) -> Port:
    port = _along(op.layer, given, op.size, op.stride)
    require(op.stride * given.width % ALIGNMENT == port.width % ALIGNMENT == 0, "its patches are aligned")
    return port
