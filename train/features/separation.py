"""Choosing features one at a time, by how much further they set the classes apart.

Each pair of classes has its own covariance, since features that are quiet at rest are noisy in motion. A pair's
overlap falls with the Mahalanobis distance between its means, so the choice goes to the pairs that are still close.
"""

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.train.learning.scaling import standardizer

_MOST_OF_A_CLASS = 1500
_ALL_PAIRS_UP_TO = 8
_NEIGHBOURS = 3
"""With more classes than that, each is paired with this many of the nearest."""
_RIDGE = 0.03
"""This share of each variance is taken to be noise that no other feature explains."""
_LEAST_VARIANCE = 1e-3


class Separation:
    """Of the classes, in the features that were added so far. It keeps a Cholesky factor for each pair."""

    def __init__(self, values: Floats, labels: Ints, most: int) -> None:
        standard = standardizer(values).apply(values).astype(np.float32)
        classes = [standard[labels == label] for label in np.unique(labels)]
        means = np.array([own.mean(axis=0) for own in classes])
        kept = [own[:: -(-len(own) // _MOST_OF_A_CLASS)] for own in classes]
        self._centred = [(own - mean) / len(own) ** 0.5 for own, mean in zip(kept, means, strict=True)]
        self._pairs = _pairs(means)
        self._gaps = means[self._pairs[:, 0]] - means[self._pairs[:, 1]]
        variances = np.array([(own**2).sum(axis=0) for own in self._centred])[self._pairs].mean(axis=1)
        self._noise = _RIDGE * variances + _LEAST_VARIANCE
        self._variances = variances + self._noise
        self._squares = np.zeros((len(self._pairs), 1), np.float32)
        self._factors = np.empty((len(self._pairs), most, values.shape[1]), np.float32)
        self._added = 0

    def gains(self) -> Floats:
        """(features,), by how much each would lower the overlap."""
        further = self._squares + self._gaps**2 / self._variances
        return np.asarray((_overlap(self._squares) - _overlap(further)).sum(axis=0), np.float64)

    def add(self, feature: int) -> None:
        covariances = np.array([own[:, feature] @ own for own in self._centred])[self._pairs].mean(axis=1)
        earlier = self._factors[:, : self._added]
        covariances -= (np.ascontiguousarray(earlier[:, None, :, feature]) @ earlier)[:, 0]
        deviation = np.sqrt(self._variances[:, feature, None])
        factor, gap = covariances / deviation, self._gaps[:, feature, None] / deviation
        self._factors[:, self._added] = factor
        self._added += 1
        self._squares += gap**2
        self._gaps -= gap * factor
        self._variances = np.maximum(self._variances - factor**2, self._noise)


def _overlap(squared_distances: Floats) -> Floats:
    """Its tail is heavier than a Gaussian's, because a new wearer can be far from all the others."""
    return 1 / (1 + squared_distances / 4)


def _pairs(means: Floats) -> Ints:
    nearest = np.argsort([((means - mean) ** 2).sum(axis=1) for mean in means], axis=1, kind="stable")
    count = len(means) if len(means) <= _ALL_PAIRS_UP_TO else _NEIGHBOURS + 1
    pairs = {
        (min(a, b), max(a, b)) for a, row in enumerate(nearest[:, :count].tolist()) for b in row if a != b
    }
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)
