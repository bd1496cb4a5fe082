from dataclasses import replace

import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph import Op
from hartool.ops.forest import FixedTreeEnsemble, TreeEnsemble, Trees, vote_bits
from hartool.quantize.evaluator import apply
from hartool.quantize.rules import Context, quantize_op

_NUDGES = np.array([0, 1, -1])


@quantize_op.register
def _quantize(op: TreeEnsemble, context: Context) -> Op:
    leaves, classes = op.trees.leaves, op.trees.leaves.shape[1]
    whole = 1 if np.isin(leaves, (0, 1)).all() else (1 << vote_bits(classes)) - 1
    votes = np.rint(leaves * whole).astype(np.int16)
    trees = replace(op.trees, threshold=_thresholds(op.trees, context), leaves=votes)
    visits = np.zeros(len(trees.feature), np.int64)
    trees.walk(context.counts, visits)
    return FixedTreeEnsemble(
        np.full(classes, 1 / (whole * len(trees.roots))), trees, visits / len(context.counts)
    )


def _thresholds(trees: Trees, context: Context) -> Ints:
    """The last count at or below each threshold, or a neighbour if that sends more examples the right way.

    The neighbours matter to a feature with few values, since a threshold is often one of them.
    """
    exact, bound = trees.threshold / context.scale[trees.feature], context.port.bound or 0
    counts = np.floor(exact)
    for feature in np.unique(trees.feature):
        own, seen = trees.feature == feature, np.sort(context.floats[:, feature] / context.scale[feature])
        wanted = np.searchsorted(seen, exact[own], side="right")
        wrong = np.abs(np.searchsorted(seen, counts[own] + _NUDGES[:, None] + 0.5) - wanted)
        counts[own] += _NUDGES[wrong.argmin(axis=0)]
    return np.asarray(np.clip(counts, -bound, bound - 2), np.int16)


@apply.register
def _apply(op: FixedTreeEnsemble, values: Array) -> Array:
    return op.trees.walk(values)
