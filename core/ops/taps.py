"""Layers whose outputs each read a few inputs, in a pattern that moves along the segment.

One table of taps describes a convolution or a pooling in one dimension or two, with any padding, stride and dilation.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import ACTIVATION_BOUND, FixedOp, Op, Port, require, require_array
from hartool.limits import MAX_LAYER_VALUES, MAX_WINDOW
from hartool.ops.convolution import ALIGNMENT, as_segments
from hartool.ops.dense import Dense, FixedDense, largest_sums

NO_TAP = -(1 << 30)
_MOST_GATHERED = 1 << 22


@dataclass(frozen=True, eq=False)
class Taps:
    """The input counts its values sample after sample. A vector is one sample."""

    offsets: Ints
    """(rows, taps): what each row reads at the first place. One outside the input, or `NO_TAP`, is padding."""
    stride: int
    """In samples, from one place to the next."""
    places: int

    def check(self, given: Port) -> int:
        """Returns the number of rows."""
        require(self.offsets.ndim == 2 and 0 < self.offsets.size <= MAX_LAYER_VALUES, "it has taps")
        require_array(self.offsets, np.int32, self.offsets.shape, "offsets")
        require(1 <= self.places <= MAX_WINDOW and self.stride >= 1, "it has places and a stride")
        near = (np.abs(self.offsets, dtype=np.int64) <= 4 * MAX_LAYER_VALUES) | (self.offsets == NO_TAP)
        require(
            near.all() and self.stride * self.places * given.width <= 4 * MAX_LAYER_VALUES,
            "its taps are near",
        )
        return len(self.offsets)

    def port(self, given: Port, each_row: int = 1) -> Port:
        width = self.check(given) * each_row
        require(width * self.places <= MAX_LAYER_VALUES, f"it has at most {MAX_LAYER_VALUES:,} outputs")
        return Port(width, self.places)

    def indices(self, width: int, length: int) -> Ints:
        """(places, rows, taps), where padding is the index after the input's last."""
        found = self.offsets + np.arange(self.places)[:, None, None] * self.stride * width
        return np.where((found >= 0) & (found < width * length), found, width * length)

    def signals(self, width: int) -> Ints:
        """(rows, taps): the signal that each reads. Padding stands for the first that its row does."""
        real = self.offsets != NO_TAP
        first = np.take_along_axis(self.offsets, real.argmax(axis=1)[:, None], axis=1)
        return np.asarray(np.where(real, self.offsets, first) % width)

    def gathered(self, values: Array, padding: float = 0) -> Array:
        """(segments, places, rows, taps)"""
        width, flat = values.shape[1], unrolled(values)
        flat = np.hstack([flat, np.full((len(flat), 1), padding, flat.dtype)])
        return np.asarray(flat[:, self.indices(width, (flat.shape[1] - 1) // width)])

    def in_parts(self, values: Array) -> list[Array]:
        """So few segments at a time that `gathered` stays small."""
        count = max(_MOST_GATHERED // (self.places * self.offsets.size), 1)
        return [values[start : start + count] for start in range(0, max(len(values), 1), count)]


@dataclass(frozen=True, eq=False)
class Patchwise(Op):
    """A dense layer on each row of taps. A sample of the output has all outputs of the first row, then of the next."""

    kind = "patchwise"
    layer: Dense
    taps: Taps

    def output(self, given: Port) -> Port:
        return _patchwise(self, given)

    def apply(self, values: Array) -> Array:
        return np.concatenate(
            [of_rows(self.layer.apply(self.taps.gathered(part))) for part in self.taps.in_parts(values)]
        )


@dataclass(frozen=True, eq=False)
class FixedPatchwise(FixedOp):
    kind = "fixed_patchwise"
    layer: FixedDense
    taps: Taps

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        port = _patchwise(self, given)
        return self.port(port.width, ACTIVATION_BOUND, port.length)


@dataclass(frozen=True, eq=False)
class Depthwise(Op):
    """Each row of taps has its own weights and gives one output. It also serves for a mean, or a gain and an offset."""

    kind = "depthwise"
    weights: Floats
    """(rows, taps)"""
    bias: Floats
    taps: Taps
    relu: bool = False

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        port = self.taps.port(given)
        require_array(self.weights, np.float64, self.taps.offsets.shape, "weights")
        require_array(self.bias, np.float64, (port.width,), "bias")
        return port

    def apply(self, values: Array) -> Array:
        sums = weighted_sums(self.taps, self.weights, self.bias, values)
        return as_segments(np.maximum(sums, 0) if self.relu else sums)


@dataclass(frozen=True, eq=False)
class FixedDepthwise(FixedOp):
    kind = "fixed_depthwise"
    weights: Ints
    bias: Ints
    multiplier: Ints
    """(rows,), Q32: from a row's 32-bit sum to its output."""
    taps: Taps
    relu: bool

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        port = self.taps.port(given)
        require_array(self.weights, np.int16, self.taps.offsets.shape, "weights")
        require_array(self.bias, np.int32, (port.width,), "bias")
        require_array(self.multiplier, np.int32, (port.width,), "multiplier")
        require((self.multiplier >= 0).all(), "multipliers are not negative")
        require((largest_sums(self.weights, self.bias, ACTIVATION_BOUND) < 2**31).all(), "sums fit 32 bits")
        return self.port(port.width, ACTIVATION_BOUND, port.length)


@dataclass(frozen=True, eq=False)
class MaxPool(Op):
    """The largest input of each row of taps. Padding does not count, and so is never all of a row."""

    kind = "max_pool"
    taps: Taps

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        return _pooled(self.taps, given)

    def apply(self, values: Array) -> Array:
        return maxima(self.taps, values, -np.inf)


@dataclass(frozen=True, eq=False)
class FixedMaxPool(FixedOp):
    kind = "fixed_max_pool"
    taps: Taps

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        port = _pooled(self.taps, given)
        return self.port(port.width, ACTIVATION_BOUND, port.length)


@dataclass(frozen=True, eq=False)
class Unroll(Op):
    """A segment as one vector, sample after sample. That is how a device stores it already."""

    kind = "unroll"

    def output(self, given: Port) -> Port:
        given.require_bound(None)
        require(given.length, "it takes segments")
        return Port(given.width * (given.length or 1))

    def apply(self, values: Array) -> Array:
        return unrolled(values)


@dataclass(frozen=True, eq=False)
class FixedUnroll(FixedOp):
    kind = "fixed_unroll"

    def output(self, given: Port) -> Port:
        given.require_bound(ACTIVATION_BOUND)
        require(given.length, "it takes segments")
        return self.port(given.width * (given.length or 1), ACTIVATION_BOUND)


def unrolled(values: Array) -> Array:
    """(segments, values), of segments or of vectors."""
    return values.swapaxes(1, -1).reshape(len(values), int(np.prod(values.shape[1:])))


def of_rows(outputs: Array) -> Array:
    """Segments, from (segments, places, rows, outputs)."""
    return as_segments(outputs.reshape(*outputs.shape[:2], outputs.shape[2] * outputs.shape[3]))


def weighted_sums(taps: Taps, weights: Array, bias: Array, values: Array) -> Array:
    """(segments, places, rows)"""
    parts = (np.einsum("sprt,rt->spr", taps.gathered(part), weights) for part in taps.in_parts(values))
    return np.asarray(np.concatenate([*parts]) + bias)


def maxima(taps: Taps, values: Array, least: float) -> Array:
    return as_segments(
        np.concatenate([taps.gathered(part, least).max(axis=3) for part in taps.in_parts(values)])
    )


def _patchwise(op: Patchwise | FixedPatchwise, given: Port) -> Port:
    op.taps.check(given)
    filters = op.layer.output(Port(op.taps.offsets.shape[1], None, given.bound)).width
    require(filters % ALIGNMENT == 0, "its outputs are aligned")
    return op.taps.port(given, filters)


def _pooled(taps: Taps, given: Port) -> Port:
    port, length = taps.port(given), given.length or 1
    require(taps.places * taps.offsets.size <= 16 * MAX_LAYER_VALUES, "its pools are within the limit")
    require(
        (taps.indices(given.width, length) < given.width * length).any(axis=2).all(), "each pool has an input"
    )
    return port
