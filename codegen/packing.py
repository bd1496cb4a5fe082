"""Weights in the order that a kernel reads them. The kernel's header in `firmware/runtime` describes each order."""

import numpy as np

from hartool.arrays import Array, Ints
from hartool.codegen.memory import padded


def pad(values: Array, *multiples: int) -> Array:
    """Add zeros until the size of each axis is a multiple of its number."""
    return np.pad(
        values, [(0, padded(size, n) - size) for size, n in zip(values.shape, multiples, strict=True)]
    )


def dsp_tiles(weights: Ints) -> Ints:
    """(rows / 4, halfwords) for `hartool_dense_dsp.h`."""
    halfwords, rows = pad(weights, 4, 4).astype(np.int16), 4
    if weights.dtype == np.int8:
        halfwords, rows = 256 * halfwords[0::2] + halfwords[1::2], 2
    tiles = halfwords.reshape(len(halfwords) // rows, rows, -1, 2).transpose(0, 2, 1, 3)
    return tiles.reshape(len(tiles), -1)
