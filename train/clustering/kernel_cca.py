"""Clustering epochs by sparse kernel CCA (Malhotra et al. 2018, III-C).

Unlike the paper, we centre each axis, set the kernel's width from the data, keep D and E from going negative, and
take proximal steps, which need no step size. An epoch joins the cluster whose canonical variate it follows best,
and not that of its own largest entry, because the L1 terms leave about one epoch in ten with none.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints

_SPARSITY = 0.02
_STARTS, _ROUNDS, _MOMENTUM = 8, 150, 0.9
_MOST_EPOCHS = 1000
"""Of more than this, an even sample is fitted."""
_SPACING, _REACH = 0.7, 5.0
"""Of the grid that stands for the kernel's feature space, in widths. Samples are clipped 2 widths inside it."""
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Canonical:
    """Even epochs x and odd epochs y, related as y = E D x in the kernel's feature space."""

    analysis: Floats
    """D, (clusters, even epochs)"""
    synthesis: Floats
    """E transposed, (clusters, odd epochs)"""
    costs: Floats
    """Eq. 8 after each round."""


def cluster_epochs(epochs: Floats, clusters: int, rng: np.random.Generator) -> Ints:
    """A cluster for each of (epochs, axes, length), which are in order of time."""
    centred = epochs - epochs.mean(axis=2, keepdims=True)
    scaled = centred / (np.sqrt(centred.var(axis=2).sum(axis=1).mean()) or 1.0)
    fitted = scaled[np.linspace(0, len(scaled) - 1, min(len(scaled), _MOST_EPOCHS)).astype(int)]
    kernel = centred_kernel(fitted)
    analysis = sparse_cca(kernel, clusters, rng).analysis
    sizes = np.sqrt(np.einsum("qi,ij,qj->q", analysis, kernel[::2, ::2], analysis, optimize=True))
    variates = analysis / (sizes[:, None] + _TINY)
    pairs = zip(_mapped(fitted[::2]), _mapped(scaled), strict=True)
    return np.asarray(np.sum([variates @ even @ every.T for even, every in pairs], axis=0).argmax(axis=0))


def centred_kernel(epochs: Floats) -> Floats:
    """Eq. 14-16 for a width of 1: the kernel between samples at the same time, less that between any two."""
    kernel = np.zeros((len(epochs), len(epochs)))
    for mapped in _mapped(epochs):
        kernel += mapped @ mapped.T
    return kernel


def sparse_cca(kernel: Floats, clusters: int, rng: np.random.Generator) -> Canonical:
    """The best of several random starts, which run side by side."""
    own, cross = kernel[::2, ::2], kernel[::2, 1::2]
    steepest = np.linalg.eigvalsh(own)[-1]
    d, e = (0.1 * np.abs(rng.standard_normal((_STARTS, clusters, count))) for count in cross.shape)
    before, costs = d, []
    for _ in range(_ROUNDS):
        among, wanted = d @ own @ d.mT, d @ cross
        for q in range(clusters):
            slope = wanted[:, q] - (among[:, q, None] @ e)[:, 0] - _SPARSITY / 2
            e[:, q] = np.maximum(e[:, q] + slope / (among[:, q, q, None] + _TINY), 0)
        overlap = e @ e.mT
        parts = (overlap * among, -2 * e * wanted, _SPARSITY * d, _SPARSITY * e)
        costs.append(np.trace(kernel[1::2, 1::2]) + sum(part.sum(axis=(1, 2)) for part in parts))
        step = 1 / (np.linalg.eigvalsh(overlap)[:, -1, None, None] * steepest + _TINY)
        ahead, before = d + _MOMENTUM * (d - before), d
        d = np.maximum(ahead - step * (overlap @ ahead @ own - e @ cross.T + _SPARSITY / 2), 0)
    best = int(np.argmin(costs[-1]))
    return Canonical(before[best], e[best], np.array(costs)[:, best])


def _mapped(epochs: Floats) -> Iterator[Floats]:
    """Each coordinate of the feature space, centred, as (epochs, values).

    A Gaussian kernel between two numbers is the inner product of a bump around each. On a grid of bumps, centring
    costs one pass over an epoch, where eq. 16 takes every pair of its samples.
    """
    clipped = np.clip(epochs, 2 - _REACH, _REACH - 2)
    size = np.sqrt(_SPACING * np.sqrt(2 / np.pi) / epochs[0].size)
    for centre in np.arange(-_REACH, _REACH + _SPACING / 2, _SPACING):
        bump = size * np.exp(-((clipped - centre) ** 2))
        yield (bump - bump.mean(axis=2, keepdims=True)).reshape(len(epochs), -1)
