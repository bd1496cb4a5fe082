"""The three axes of a sensor together. Each is measured in its own floor."""

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines


@defines(signals=3)
def log_area(x: Signal, y: Signal, z: Signal) -> Array:
    """Of the signal magnitude area: the mean of |x| + |y| + |z|."""
    return np.asarray(np.log2(1 + sum(np.abs(axis.values).mean(axis=1) / axis.floor for axis in (x, y, z))))


@defines(signals=3)
def cosine(x: Signal, y: Signal, z: Signal) -> Array:
    """Of the angle between the first axis and the mean vector."""
    means = [axis.mean / axis.floor for axis in (x, y, z)]
    return np.asarray(means[0] / np.sqrt(1 + sum(mean**2 for mean in means)))
