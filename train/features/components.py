"""Principal components, of the features or of a Gaussian kernel on them (Xue 2020, 4.2)."""

import numpy as np

from hartool.arrays import Floats
from hartool.graph import Op
from hartool.ops.dense import Dense
from hartool.ops.gaussian import Gaussian
from hartool.train.learning.clusters import k_means
from hartool.train.learning.scaling import standardizer

_LANDMARKS_EACH, _LEAST_LANDMARKS = 3, 64
_WIDTH = 0.5
"""The kernel is e to the minus this at the mean squared distance between examples."""
_RIDGE = 1e-3
"""On the landmarks' own kernel. Directions weaker than this would only magnify the device's rounding."""


def pca(values: Floats, count: int, rng: np.random.Generator) -> tuple[Op, ...]:
    scaling = standardizer(values)
    return scaling, _projection(scaling.apply(values), np.eye(values.shape[1]), count)


def kernel_pca(values: Floats, count: int, rng: np.random.Generator) -> tuple[Op, ...]:
    """The thesis keeps every example. A device cannot, so the components lie in the span of k-means landmarks."""
    scaling = standardizer(values)
    standard = scaling.apply(values)
    clusters = k_means(standard, max(_LANDMARKS_EACH * count, _LEAST_LANDMARKS), rng)
    kernel = Gaussian(np.array([each.mean(axis=0) for each in clusters]), _WIDTH / (2 * values.shape[1]))
    strengths, axes = np.linalg.eigh(kernel.apply(kernel.landmarks))
    return scaling, kernel, _projection(kernel.apply(standard), axes / np.sqrt(strengths + _RIDGE), count)


def _projection(values: Floats, basis: Floats, count: int) -> Dense:
    """Onto the `count` directions in which `values @ basis` varies most, or as many as it varies in."""
    mean = values.mean(axis=0)
    points = (values - mean) @ basis
    variances, axes = np.linalg.eigh(points.T @ points)
    count = int(np.clip((variances > 1e-6 * variances[-1]).sum(), 1, count))
    weights = (basis @ axes[:, ::-1][:, :count]).T.copy()
    return Dense(weights, -weights @ mean)
