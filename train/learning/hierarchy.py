"""Trees over classes (Mathews 2017, ch. 5): learning, reading, judging and drawing them."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypeAlias

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import cdist, pdist, squareform

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.messages import listed
from hartool.train.data.names import require
from hartool.train.learning.scaling import class_means

Tree: TypeAlias = "int | tuple[Tree, ...]"
"""A class, or two or more trees."""

_MOST_EXAMPLES = 200
"""Of each class, for the mean distances between classes."""
_TOKEN = re.compile(r'\s*("[^"]*"|[(),]|[^(),]+)')
_WRITE = 'Name every class once, as in --set "tree=((walk,run),(sit,stand))".'


def leaves(tree: Tree) -> list[int]:
    return [tree] if isinstance(tree, int) else [leaf for child in tree for leaf in leaves(child)]


def forks(tree: Tree) -> list[tuple[Tree, ...]]:
    """Every inner node, each before those below it."""
    return [] if isinstance(tree, int) else [tree, *(fork for child in tree for fork in forks(child))]


def mean_distances(points: Floats, labels: Ints) -> Floats:
    """(classes, classes): the mean distance between the examples of two classes (eq. 5.1), and 0 within one."""
    members = [points[labels == label] for label in range(labels.max() + 1)]
    members = [own[:: -(-len(own) // _MOST_EXAMPLES)] for own in members]
    return np.asarray(squareform([cdist(one, other).mean() for one, other in combinations(members, 2)]))


def spectral_distances(distances: Floats) -> Floats:
    """Between classes in the first eigenvectors of the normalised Laplacian (eq. 5.2), up to its widest gap."""
    width = np.median(squareform(distances)) / 2 or 1.0
    adjacency = np.exp(-((distances / width) ** 2) / 2)
    scale = adjacency.sum(axis=1) ** -0.5
    values, vectors = np.linalg.eigh(np.eye(len(distances)) - adjacency * np.outer(scale, scale))
    # The first eigenvector tells no classes apart, so at least two are kept.
    kept = 2 + int(np.diff(values)[1:].argmax()) if len(values) > 2 else 2
    return np.asarray(squareform(pdist(vectors[:, :kept] * scale[:, None])))


def mixed_distances(distances: Floats, spectral: float) -> Floats:
    """The mean and the spectral distances, each scaled to a mean of 1, with the share `spectral` of the latter."""
    plain, embedded = (each / (each.mean() or 1.0) for each in (distances, spectral_distances(distances)))
    return np.asarray((1 - spectral) * plain + spectral * embedded)


def correlation_distances(points: Floats, labels: Ints) -> Floats:
    """1 less the correlation of two classes' mean features."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(
            squareform(np.nan_to_num(pdist(class_means(points, labels), "correlation"), nan=1.0))
        )


def average_linkage(distances: Floats) -> Tree:
    trees: list[Tree] = list(range(len(distances)))
    for one, other, *_ in linkage(np.maximum(squareform(distances, checks=False), 0), "average"):
        trees.append(tuple(sorted((trees[int(one)], trees[int(other)]), key=lambda tree: min(leaves(tree)))))
    return trees[-1]


def parse_tree(text: str, classes: Sequence[str]) -> Tree:
    """Nested brackets of names. A name that holds a bracket or a comma goes in double quotes."""
    open_forks: list[list[Tree]] = [[]]
    for token in (token.strip() for token in _TOKEN.findall(text)):
        if token == "(":
            open_forks.append([])
        elif token == ")" and len(open_forks) > 1 and open_forks[-1]:
            closed = open_forks.pop()
            open_forks[-1].append(closed[0] if len(closed) == 1 else tuple(closed))
        elif token == ")":
            raise InputError("The tree has an empty or unopened bracket.", _WRITE)
        elif token not in (",", ""):
            quoted = len(token) > 1 and token[0] == token[-1] == '"'
            open_forks[-1].append(require(token[1:-1] if quoted else token, classes, "class"))
            if sum(map(len, open_forks)) > len(classes) or len(text) > 200 * len(classes) + 1000:
                raise InputError("The tree names more classes than there are.", _WRITE)
    if len(open_forks) > 1:
        raise InputError("The tree has a bracket that is not closed.", _WRITE)
    tree = open_forks[0][0] if len(open_forks[0]) == 1 else tuple(open_forks[0])
    if wrong := [name for label, name in enumerate(classes) if leaves(tree).count(label) != 1]:
        raise InputError(f"The tree lacks or repeats {listed(wrong)}.", _WRITE)
    return tree


def draw_tree(tree: Tree, classes: Sequence[str]) -> list[str]:
    def lines(branch: Tree) -> Iterator[str]:
        if isinstance(branch, int):
            yield f" {classes[branch]}"
            return
        for index, child in enumerate(branch):
            last = index == len(branch) - 1
            first, *rest = lines(child)
            yield ("└─" if last else "├─" if index else "┬─") + first
            yield from (("  " if last else "│ ") + line for line in rest)

    return list(lines(tree))


def tree_indices(tree: Tree, points: Floats, labels: Ints, distances: Floats) -> dict[str, float]:
    """Davies-Bouldin (eq. 5.6) and cluster validity, as means over the forks, and cophenetic correlation (eq. 5.5)."""
    heights = np.zeros_like(distances)
    bouldin, validity = [], []
    for fork in forks(tree):
        for one, other in combinations(map(leaves, fork), 2):
            heights[np.ix_(one, other)] = heights.T[np.ix_(one, other)] = distances[np.ix_(one, other)].mean()
        clusters = [points[np.isin(labels, leaves(child))] for child in fork]
        bouldin.append(_davies_bouldin(clusters))
        validity.append(_validity(clusters))
    pairs = squareform(distances), squareform(heights)
    cophenetic = (
        np.corrcoef(*pairs)[0, 1] if all(np.ptp(each) > 0 for each in pairs) else np.ptp(pairs[0]) == 0
    )
    return {
        "davies_bouldin": float(np.mean(bouldin)),
        "cophenetic_correlation": float(cophenetic),
        "cluster_validity": float(np.mean(validity)),
    }


def _davies_bouldin(clusters: Sequence[Floats]) -> float:
    centres = np.array([members.mean(axis=0) for members in clusters])
    sizes = np.array([_distances(members, members.mean(axis=0)).mean() for members in clusters])
    apart = np.maximum(squareform(pdist(centres)), 1e-9) + np.diag(np.full(len(centres), np.inf))
    return float(((sizes + sizes[:, None]) / apart).max(axis=1).mean())


def _validity(clusters: Sequence[Floats]) -> float:
    """S_Dbw (Halkidi and Vazirgiannis 2001): the scatter within clusters plus the density between them."""
    sizes = np.array([np.linalg.norm(members.var(axis=0)) for members in clusters])
    scatter = sizes.mean() / (np.linalg.norm(np.vstack(clusters).var(axis=0)) or 1.0)
    # The paper's radius holds no example when there are many features, so we take the clusters' RMS radius.
    radius = np.sqrt(np.mean([members.var(axis=0).sum() for members in clusters]))
    densities = []
    for one, other in combinations(clusters, 2):
        both, centres = np.vstack([one, other]), [one.mean(axis=0), other.mean(axis=0)]
        between, *around = ((_distances(both, at) <= radius).sum() for at in (sum(centres) / 2, *centres))
        densities.append(between / max(*around, 1))
    return float(scatter + np.mean(densities))


def _distances(points: Floats, centre: Floats | float) -> Floats:
    return np.asarray(np.linalg.norm(points - centre, axis=1))
