"""How much a feature says about the class."""

import numpy as np
from scipy.stats import entropy

from hartool.arrays import Floats, Ints

_MOST_BINS = 16


def information_gain(values: Floats, labels: Ints) -> Floats:
    """For each column, the bits by which its bin lowers the entropy of the label. Bins hold equal shares."""
    bins = int(np.clip(np.sqrt(len(labels)) / 2, 2, _MOST_BINS))
    edges, classes = np.quantile(values, np.arange(1, bins) / bins, axis=0), int(labels.max()) + 1
    gains = []
    for column, cuts in zip(values.T, edges.T, strict=True):
        # A value that equals an edge gets a bin of its own, so that a feature with few values keeps them apart.
        cells = np.searchsorted(cuts, column, "left") + np.searchsorted(cuts, column, "right")
        joint = np.bincount(cells * classes + labels, minlength=2 * bins * classes).reshape(-1, classes)
        gains.append(entropy(joint.sum(axis=0)) + entropy(joint.sum(axis=1)) - entropy(joint.ravel()))
    return np.asarray(np.array(gains) / np.log(2))
