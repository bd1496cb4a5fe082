"""Leaving out the features that no tree tests, so that the device does not compute them."""

from dataclasses import replace

import numpy as np

from hartool.graph import Graph
from hartool.ops.describe import Describe
from hartool.ops.forest import TreeEnsemble
from hartool.train.frontends.description import with_features


def without_untested_features(graph: Graph) -> Graph:
    match graph.stages:
        case (Describe() as describe, TreeEnsemble(trees=trees), *rest):
            tested, renumbered = np.unique(trees.feature, return_inverse=True)
            front = with_features(replace(graph, stages=(describe,)), tested.tolist())
            forest = TreeEnsemble(replace(trees, feature=renumbered.astype(np.int16)))
            return replace(front, stages=(*front.stages, forest, *rest))
    return graph
