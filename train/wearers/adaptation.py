"""Fitting the stage that learns from a wearer: the directions in which classes and wearers differ most."""

import numpy as np
from scipy.linalg import eigh

from hartool.arrays import Floats, Ints
from hartool.graph import ACTIVATION_BOUND
from hartool.ops.adapt import DIMENSIONS, Adapt, Reaches
from hartool.ops.dense import Dense
from hartool.quantize.rules import HEADROOM
from hartool.train.examples import Examples
from hartool.train.learning.scaling import class_means

_SHRINKAGE = 0.02
_FINEST_UNIT = 1 / 128
_GAIN, _FLOOR = 0.83, 256
"""In the scores' mean distances below the best."""
_PAD, _OWN, _SPARE, _FAMILIAR = 0.25, 6.5, 12.0, 2.5
"""Squared distances for each dimension, in which a wearer's own windows lie at about 1."""
_PENALTY = 0.025
"""The usual centre's reach falls by this power of how much larger all wearers' cloud is than one's."""
_PARTS = 4
"""Where a class has a single wearer, so many stretches of it stand for wearers."""


def fit_adapt(examples: Examples, spread: float, spare: int, delay: int, *, has_background: bool) -> Adapt:
    """`examples` have a snapshot's features, and `spread` is that of the classifier's scores.

    A background is no cloud with a centre, so a model of events gains only from what its wearer has taught.
    """
    classes = len(examples.dataset.classes)
    clouds = examples.where(examples.labels < classes - has_background)
    groups = _groups(clouds)
    means, owners = class_means(clouds.values, groups), clouds.labels[np.unique(groups, return_index=True)[1]]
    centres = class_means(means, owners)
    within, between = _covariance(clouds.values - means[groups]), _covariance(means - centres[owners])
    within += (_SHRINKAGE * np.trace(within) / len(within) + 1e-4) * np.eye(len(within))
    count, projection = min(DIMENSIONS, len(within)), np.zeros((DIMENSIONS, len(within)))
    wanted = between + _covariance(centres - centres.mean(axis=0))
    directions = eigh(wanted, within, subset_by_index=(len(within) - count, len(within) - 1))[1]
    variances, turn = np.linalg.eigh(directions.T @ between @ directions)
    projection[:count] = (directions @ turn).T
    variances = np.pad(np.maximum(variances, 0), (0, DIMENSIONS - count))

    peak, own = float(np.abs(clouds.values @ projection.T).max()), count * _OWN
    usual = count * _PAD if has_background else own * float(np.exp(-_PENALTY * np.log1p(variances).sum()))
    return Adapt(
        usual=np.vstack([centres, np.zeros((int(has_background), len(within)))]) @ projection.T,
        shrink=1 / np.sqrt(1 + variances),
        guarded=classes - has_background,
        delay=delay,
        mistakes=0,
        lessons=np.zeros(classes + spare, np.int16),
        centres=np.zeros((classes + spare, DIMENSIONS)),
        projection=Dense(projection, np.zeros(DIMENSIONS)),
        unit=max(_FINEST_UNIT, HEADROOM * peak / ACTIVATION_BOUND),
        reaches=Reaches(count * _PAD, own, usual, count * _SPARE, count * _FAMILIAR),
        gain=_GAIN * spread,
        floor=_FLOOR * spread,
    )


def _groups(examples: Examples) -> Ints:
    """A number for each class of each wearer. Without subjects, a file stands for a wearer."""
    names = [recording.subject or recording.source for recording in examples.dataset.recordings]
    wearers = np.unique(names, return_inverse=True)[1][examples.recordings]
    for label in np.unique(examples.labels):
        own = np.flatnonzero(examples.labels == label)
        if len(np.unique(wearers[own])) == 1:
            in_order = own[np.lexsort((examples.first[own], examples.recordings[own]))]
            wearers[in_order] = np.arange(len(own)) * _PARTS // len(own)
    return np.asarray(
        np.unique(wearers * len(examples.dataset.classes) + examples.labels, return_inverse=True)[1]
    )


def _covariance(centred: Floats) -> Floats:
    return np.asarray(centred.T @ centred / len(centred))
