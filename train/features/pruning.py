"""Leaving out the features and signals that nothing reads, so that the device does not compute them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.graph import Graph
from hartool.ops.describe import Describe
from hartool.ops.forest import TreeEnsemble
from hartool.ops.jerk import Jerk
from hartool.ops.magnitude import Magnitude
from hartool.ops.pick import Pick
from hartool.ops.vertical import Vertical


def with_features_as_taken(graph: Graph) -> Graph:
    """`graph` describing just the features that its classifier picks or tests."""
    match graph.stages:
        case (Describe() as describe, Pick(indices=indices), *rest):
            front = with_features(replace(graph, stages=(describe,)), indices)
            return replace(front, stages=(*front.stages, *rest))
        case (Describe() as describe, TreeEnsemble(trees=trees), *rest):
            tested, renumbered = np.unique(trees.feature, return_inverse=True)
            front = with_features(replace(graph, stages=(describe,)), tested.tolist())
            forest = TreeEnsemble(replace(trees, feature=renumbered.astype(np.int16)))
            return replace(front, stages=(*front.stages, forest, *rest))
    return graph


def with_features(graph: Graph, indices: Sequence[int]) -> Graph:
    """`graph`, whose one stage describes, computing only these of its features."""
    (describe,) = graph.stages
    assert isinstance(describe, Describe)
    features = tuple(describe.features[index] for index in indices)
    return without_unused_signals(replace(graph, stages=(replace(describe, features=features),)))


def without_unused_signals(graph: Graph) -> Graph:
    """Without the projections, jerks and magnitudes that no feature needs. They are the last signals, in that order."""
    (describe,) = graph.stages
    assert isinstance(describe, Describe)
    projections = [
        pair
        for op in graph.filters
        if isinstance(op, Vertical)
        for pair in zip(op.projections, op.sizes, strict=True)
    ]
    jerks = [signal for op in graph.filters if isinstance(op, Jerk) for signal in op.signals]
    vectors = [axes for op in graph.filters if isinstance(op, Magnitude) for axes in op.vectors]
    first_magnitude = len(describe.floors) - len(vectors)
    first_jerk = first_magnitude - len(jerks)
    first_projection = first_jerk - len(projections)

    used = {
        *range(first_projection),
        *(signal for feature in describe.features for signal in feature.signals),
    }
    vectors = [axes for signal, axes in enumerate(vectors, first_magnitude) if signal in used]
    used = used.union(*vectors)
    jerks = [source for signal, source in enumerate(jerks, first_jerk) if signal in used]
    projections = [pair for signal, pair in enumerate(projections, first_projection) if signal in used]
    place = {signal: index for index, signal in enumerate(sorted(used))}

    filters = [op for op in graph.filters if not isinstance(op, Vertical | Jerk | Magnitude)]
    if projections:
        filters.append(Vertical(*zip(*projections, strict=True)))
    if jerks:
        filters.append(Jerk(tuple(jerks)))
    if vectors:
        filters.append(Magnitude(tuple(tuple(place[axis] for axis in axes) for axes in vectors)))
    features = tuple(replace(f, signals=tuple(place[at] for at in f.signals)) for f in describe.features)
    return replace(graph, filters=tuple(filters), stages=(Describe(features, describe.floors[sorted(used)]),))
