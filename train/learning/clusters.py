"""Clustering the examples of one class."""

import warnings

import numpy as np
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from hartool.arrays import Floats


def k_means(points: Floats, count: int, rng: np.random.Generator) -> list[Floats]:
    """The members of up to `count` clusters. Points with few distinct values give fewer."""
    if count == 1:
        return [points]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        clusters = KMeans(
            min(count, len(points)), n_init=3, max_iter=30, random_state=_seed(rng)
        ).fit_predict(points)
    return [points[clusters == cluster] for cluster in np.unique(clusters)]


def gaussian_mixture(points: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The means and the variances, each (clusters, features), of up to `count` Gaussians, fitted by EM."""
    count = min(count, len(np.unique(points, axis=0)))
    if count == 1:
        return points.mean(axis=0, keepdims=True), points.var(axis=0, keepdims=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        mixture = GaussianMixture(count, covariance_type="diag", random_state=_seed(rng)).fit(points)
    return mixture.means_, mixture.covariances_


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31))
