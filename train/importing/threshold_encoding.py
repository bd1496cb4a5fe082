"""Choosing counts for features that only trees read, so that rounding seldom takes a row across a threshold."""

import numpy as np

from hartool.arrays import Floats
from hartool.graph.encoding import Encoding
from hartool.ops.forest import Trees

_HALF_SPAN = 32000
"""A feature's lowest and highest threshold lie up to this many counts either side of 0."""
_GRIDS = 4096
_MOST_WEIGHED = 48
_NEIGHBOURS = 8
_EDGE = 0.45
"""Where in a count a threshold is best. At 0.5, float32 could round a row that equals it either way."""


def encoding_for(trees: Trees, rows: Floats, usual: Encoding) -> Encoding:
    """`usual`, but for the features that `trees` test. They see no difference beyond their thresholds."""
    visits = np.zeros(len(trees.feature), np.int64)
    trees.walk(rows, visits)
    zero, counts = usual.zero.copy(), usual.counts_per_unit.copy()
    for feature in np.unique(trees.feature):
        own, values = trees.feature == feature, np.sort(rows[:, feature])
        # A threshold far from all rows, such as one that parts NaN from the rest, must not take the others' counts.
        reach = values[-1] - values[0]
        thresholds = np.clip(trees.threshold[own], values[0] - reach, values[-1] + reach)
        low, high = thresholds.min(), thresholds.max()
        half = max((high - low) / 2, 1e-4 * max(reach, abs(high)))
        if half > 1e-30:
            risks = np.sqrt(visits[own]) * _density(values, thresholds, half / _HALF_SPAN)
            zero[feature], counts[feature] = _best_grid(
                thresholds, risks, (low + high) / 2, _HALF_SPAN / half
            )
    return Encoding(zero, counts, usual.missing)


def _density(values: Floats, thresholds: Floats, step: float) -> Floats:
    """Of sorted `values` around each threshold, up to a factor."""
    rank = np.searchsorted(values, thresholds)
    above, below = (values[np.clip(rank + side, 0, len(values) - 1)] for side in (_NEIGHBOURS, -_NEIGHBOURS))
    return np.asarray(1 / (above - below + step))


def _best_grid(thresholds: Floats, risks: Floats, middle: float, most: float) -> tuple[float, float]:
    """The zero and the counts a unit, in float32, at which the riskiest thresholds lie nearest to a count's edge.

    This matters where most rows crowd into a few counts, as energies do at rest.
    """
    weighed, tries = np.argsort(-risks, kind="stable")[:_MOST_WEIGHED], np.arange(_GRIDS)
    counts = (most * (1 - 0.1 * tries / _GRIDS)).astype(np.float32).astype(np.float64)
    # Each grid has an edge on the riskiest one.
    riskiest = thresholds[weighed[0]]
    zeros = (riskiest - (np.floor((riskiest - middle) * counts) + _EDGE) / counts).astype(np.float32)
    places = (thresholds[weighed] - zeros[:, None]) * counts[:, None]
    best = (np.abs(places - np.floor(places) - _EDGE) @ risks[weighed] / counts).argmin()
    return float(zeros[best]), float(counts[best])
