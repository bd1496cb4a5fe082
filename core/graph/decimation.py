"""Taking the mean of each few samples, so that all after it runs at a fraction of the sensor's rate."""

import numpy as np

from hartool.arrays import Array

MOST_DECIMATION = 16
MEAN_BITS = 15


def reciprocal(decimation: int) -> int:
    """Rounded down, so that no mean leaves 16 bits. It is exact for a power of two, and else within 0.05%."""
    return (1 << MEAN_BITS) // decimation


def means(samples: Array, decimation: int) -> Array:
    """Of each whole group of (samples, channels). Counts are rounded, with halves upward."""
    groups = samples[: len(samples) // decimation * decimation].reshape(-1, decimation, samples.shape[1])
    if samples.dtype.kind == "f":
        return np.asarray(groups.mean(axis=1))
    sums = groups.sum(axis=1, dtype=np.int64)
    return np.asarray((sums * reciprocal(decimation) + (1 << MEAN_BITS - 1)) >> MEAN_BITS)


class Decimator:
    """`means` of a stream that comes in chunks of any size."""

    def __init__(self, decimation: int) -> None:
        self._decimation = decimation
        self._waiting: Array | None = None

    def push(self, samples: Array) -> Array:
        if self._decimation == 1:
            return samples
        samples = samples if self._waiting is None else np.concatenate([self._waiting, samples])
        self._waiting = samples[len(samples) // self._decimation * self._decimation :].copy()
        return means(samples, self._decimation)
