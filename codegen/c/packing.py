"""Weights in the order that a kernel reads them. The kernel's header in `firmware/runtime` describes each order."""

from collections.abc import Callable

import numpy as np

from hartool.arrays import Array, Ints
from hartool.codegen.c.memory import padded
from hartool.codegen.targets import Kernels


def pad(values: Array, *multiples: int) -> Array:
    """Add zeros until the size of each axis is a multiple of its number."""
    return np.pad(
        values, [(0, padded(size, n) - size) for size, n in zip(values.shape, multiples, strict=True)]
    )


def _interleaved(weights: Array, rows: int, run: int) -> Array:
    """A line for each group of `rows`: the first `run` weights of each row, then the next of each, and so on."""
    tiles = weights.reshape(len(weights) // rows, rows, -1, run).transpose(0, 2, 1, 3)
    return tiles.reshape(len(tiles), -1)


def _dsp(weights: Ints) -> Array:
    halfwords = pad(weights, 4, 4).astype(np.int16)
    if weights.dtype == np.int8:
        return _interleaved(256 * halfwords[0::2] + halfwords[1::2], 2, 2)
    return _interleaved(halfwords, 4, 2)


def _thumb1(weights: Ints) -> Array:
    raised = pad(weights, 4, 4).astype(np.int32) - np.iinfo(weights.dtype).min
    return _interleaved(raised.astype(f"u{weights.itemsize}"), 4, 1)


DENSE_PACKING: dict[Kernels, Callable[[Ints], Array]] = {
    "plain": lambda weights: weights,
    "thumb1": _thumb1,
    "dsp": _dsp,
    "helium": lambda weights: _interleaved(pad(weights, 4, 8), 4, 8),
}


def in_bytes(weights: Ints, bias: Ints) -> tuple[Array, Ints] | None:
    """The weights and biases for Helium's kernel of bytes, if it takes the layer and is worth its 600 bytes."""
    inputs, raised = weights.shape[1], bias + 128 * weights.sum(axis=1, dtype=np.int64)
    suits = weights.dtype == np.int8 and inputs % 16 == 0 and inputs <= 128 and weights.size >= 4096
    if not suits or np.abs(raised).max() >= 2**31:
        return None
    return _interleaved(pad(weights, 4, 16), 4, 16), raised.astype(np.int32)


def dense_rows(bias: Ints, multiplier: Ints) -> Array:
    """For each four rows, their biases and then their multipliers."""
    return _interleaved(pad(np.stack([bias, multiplier]), 1, 4), 2, 4).reshape(-1, 8)
