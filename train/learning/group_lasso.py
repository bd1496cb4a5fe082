"""Logistic regression with the sparse group lasso (Guo et al. 2016, eq. 14-16), by accelerated proximal descent."""

import numpy as np
from scipy.special import softmax

from hartool.arrays import Floats, Ints
from hartool.train.learning.networks.dense import Layer

_MOST_STEPS = 500
_TOLERANCE = 1e-5


def sparse_group_lasso(
    values: Floats, labels: Ints, weights: Floats, groups: Ints, l1: float, l2: float, ridge: float = 0.0
) -> Layer:
    """Minimise the mean weighted cross-entropy of a softmax, plus penalties on the coefficients.

    `groups` numbers each column's group from 0. The penalties are `l1` times the sum of the magnitudes, `l2` times
    the sum of the groups' lengths, and `ridge` times half the sum of squares. A group holds its coefficients for
    all classes, so that it is dropped for all or for none.
    """
    shares, targets = weights[:, None] / weights.sum(), np.eye(labels.max() + 1)[labels]
    mean = values.T @ shares[:, 0]
    centred = values - mean
    # The softmax's curvature is at most a half. Centring lets the bias take steps of its own size.
    step = 1 / (np.linalg.eigvalsh(centred.T @ (centred * shares))[-1] / 2 + ridge + 1e-9)
    last = ahead = np.zeros((values.shape[1] + 1, targets.shape[1]))
    for count in range(_MOST_STEPS):
        errors = (softmax(centred @ ahead[:-1] + ahead[-1], axis=1) - targets) * shares
        moved = ahead[:-1] - step * (centred.T @ errors + ridge * ahead[:-1])
        moved = np.sign(moved) * np.maximum(np.abs(moved) - step * l1, 0)
        lengths = np.sqrt(np.bincount(groups, (moved**2).sum(axis=1)))
        moved *= np.maximum(1 - step * l2 / np.maximum(lengths, 1e-300), 0)[groups, None]
        found = np.vstack([moved, ahead[-1] - 2 * errors.sum(axis=0)])
        change, last = found - last, found
        ahead = found + count / (count + 3) * change
        if np.abs(change).max() < _TOLERANCE:
            break
    return Layer(last[:-1], last[-1] - mean @ last[:-1])
