"""Standardising and whitening features."""

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.ops.standardize import Standardize

_IGNORED = 1e9
"""A constant feature gets this many times its size as its deviation, so no later value of it has any effect."""


def standardizer(values: Floats) -> Standardize:
    mean, deviation = values.mean(axis=0), values.std(axis=0)
    constant = deviation <= 1e-9 * np.abs(mean)
    return Standardize(mean, np.where(constant, _IGNORED * np.maximum(np.abs(mean), 1), deviation))


def class_means(values: Floats, labels: Ints) -> Floats:
    return np.array([values[labels == label].mean(axis=0) for label in range(labels.max() + 1)])


def whitener(values: Floats, labels: Ints, ridge: float) -> Floats:
    """The symmetric matrix that whitens the covariance within classes, with `ridge` added to its diagonal.

    Of standardised `values`, it keeps the mean square at 1, so that settings mean the same with any ridge.
    """
    within = values - class_means(values, labels)[labels]
    variances, axes = np.linalg.eigh(within.T @ within / len(values))
    matrix = axes / np.sqrt(np.maximum(variances, 0) + ridge) @ axes.T
    return np.asarray(matrix / (np.sqrt(((values @ matrix) ** 2).mean()) or 1.0))
