"""Fitting the novelty stage, and setting its limit on wearers that its modes were not fitted to."""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh
from sklearn.linear_model import LogisticRegression

from hartool.arrays import Floats, Ints
from hartool.graph import Graph
from hartool.graph.stream import run
from hartool.messages import log
from hartool.ops.novelty import AXES, FARTHEST, MOST_GAIN, Novelty
from hartool.progress import track
from hartool.train.data.splits import Folds
from hartool.train.examples import Examples
from hartool.train.frontends import TrainingSetup
from hartool.train.learning.clusters import k_means
from hartool.train.learning.scaling import class_means

FOLDS = 8
_MOST_MODES, _EXAMPLES_A_MODE = 8, 150
_MOST_EXAMPLES = 6000
"""Of one class, to fit its modes to."""
_LEAST_EXAMPLES = 3
_LEAST_VARIANCE, _RIDGE = 0.01, 0.01
_NOISES, _NOISY_SEGMENTS, _NOISE_SIZES = 150, 5, (0.1, 4.0)
"""So many stretches of so many segments, whose sizes are within these multiples of the data's deviation."""
_FAR = 5.0
"""A squared distance of so many typical ones is beyond the usual limit."""
_MOST_FENCED = 1500
_MOST_PASSED = 0.1


def fit_novelty(
    examples: Examples, met: Examples, noise: Floats, share: float, folds: Folds, seed: int
) -> Novelty:
    """All have a snapshot's features. The modes are of `examples`, and `met` is the same data as a device cuts it.

    A lone class may be anything that the wearer does, and so gets several modes.
    """
    rng, values, labels = np.random.default_rng(seed), examples.values, examples.labels
    classes, lone = int(labels.max()) + 1, len(examples.dataset.classes) == 1
    modes = int(np.clip(len(labels) // _EXAMPLES_A_MODE, 1, _MOST_MODES)) if lone else 1
    distances = []
    for fold in track(range(len(folds)), "Calibrating novelty"):
        learned = folds.learned(fold, examples.recordings, examples.first, examples.last)
        enough = np.bincount(labels[learned], minlength=classes) >= _LEAST_EXAMPLES
        held = met.values[folds.tested(fold, met.recordings, met.first, met.last) & enough[met.labels]]
        if len(held):
            twin = _modes(values[learned], labels[learned], noise, classes, modes, rng)
            distances += twin.distances(held, _answers(values[learned], labels[learned], held)).tolist()
    if len(distances) * share < 3:
        log.warning(
            "Only %d examples could be held back to set the limit of novelty, so far more than %g%% of known motion "
            "may be answered unknown. Give more data.",
            len(distances),
            100 * share,
        )
    novelty = _modes(values, labels, noise, classes, modes, rng)
    own = novelty.distances(met.values, met.labels)
    seen, unseen = (max(float(np.quantile(each, 1 - share)), 0.1) for each in (own, distances or own))
    # What unseen data has over seen data falls with the number of wearers, of whom a twin lacked one fold.
    limit = unseen * (seen / unseen) ** (1 / max(len(folds), 2))
    return replace(novelty, limits=novelty.limits * limit**2)


def white_noise(setup: TrainingSetup, graph: Graph) -> Floats:
    """What `graph` makes of noise of many sizes, about 0, about the data's mean, and about some of its samples."""
    rng, known, parts = np.random.default_rng(setup.options.seed), setup.signature, []
    length = _NOISY_SEGMENTS * (setup.front_end.gap(setup.dataset, setup.options) or 1)
    for at in range(_NOISES):
        samples = setup.dataset.recordings[rng.integers(len(setup.dataset.recordings))].samples
        centre = (0, known.mean, samples[rng.integers(len(samples))])[at % 3]
        size = known.deviation * np.exp(
            rng.uniform(*np.log(_NOISE_SIZES)) + rng.normal(0, 0.2, len(known.mean))
        )
        noise = centre + size * rng.standard_normal((length, len(size)))
        parts.append(run(graph, setup.encoding.centre(noise)).values)
    return np.concatenate(parts)


def warn_of_noise(novelty: Novelty, features: Floats, scores: Floats) -> None:
    """Noise that a model takes for its background does no harm."""
    labels = scores.argmax(axis=1)
    judged = labels < len(novelty.limits)
    if (
        passed := (novelty.distances(features[judged], labels[judged]) < 1).sum() / max(len(labels), 1)
    ) > _MOST_PASSED:
        log.warning(
            "Novelty lets %.0f%% of made-up noise through as a known class. It tells more from more features, "
            "such as the default model's.",
            100 * passed,
        )


def _answers(values: Floats, labels: Ints, asked: Floats) -> Ints:
    """A linear discriminant's. An unseen wearer is judged by the class that they get, which is often not their own."""
    present, labels = np.unique(labels, return_inverse=True)
    means = class_means(values, labels)
    within = values - means[labels]
    weights = np.linalg.solve(within.T @ within / len(values) + _RIDGE * np.eye(values.shape[1]), means.T)
    return np.asarray(present[(asked @ weights - (means * weights.T).sum(axis=1) / 2).argmax(axis=1)])


def _modes(
    values: Floats, labels: Ints, noise: Floats, classes: int, modes: int, rng: np.random.Generator
) -> Novelty:
    found = []
    for label in range(classes):
        own = values[labels == label] if (labels == label).any() else values
        own = own[:: len(own) // _MOST_EXAMPLES + 1]
        # A cluster of a few strays would vouch for whatever they were.
        fitted = [
            _mode(each, noise) for each in k_means(own, modes, rng) if len(each) >= len(own) / modes / 10
        ]
        found.append([fitted[at % len(fitted)] for at in range(modes)])
    return Novelty(*(np.array([[mode[part] for mode in own] for own in found]) for part in range(6)))


def _mode(members: Floats, noise: Floats) -> tuple[Floats, Floats, Floats, Floats, float, float]:
    """The fields of a `Novelty`, whose limit is the squared distance of a typical member. This is probabilistic PCA."""
    centre, gains, width = members.mean(axis=0), 1 / (members.std(axis=0) + 1 / MOST_GAIN), members.shape[1]
    away, axes = (members - centre) * gains, np.zeros((AXES, width))
    covariance, count = away.T @ away / len(away), min(AXES, width - 1, len(members) // 4)
    variances, directions = eigh(covariance, subset_by_index=(width - max(count, 1), width - 1))
    rest = max(float(np.trace(covariance) - variances[:count].sum()) / (width - count), _LEAST_VARIANCE)
    axes[:count] = (directions * np.sqrt(1 - rest / np.maximum(variances, rest))).T[:count]
    noise, typical = np.clip((noise - centre) * gains, -FARTHEST, FARTHEST), rest * width
    near = noise[(noise**2).sum(axis=1) - ((noise @ axes.T) ** 2).sum(axis=1) < _FAR * typical]
    return centre, gains, axes, *_fence(away, near, typical), typical


def _fence(members: Floats, noise: Floats, typical: float) -> tuple[Floats, float]:
    """It begins beyond nearly all members, and makes nearly all noise far. Rest, being faint noise, stays in."""
    if len(noise) < _LEAST_EXAMPLES:
        return np.zeros(members.shape[1]), 0.0
    members = members[:: len(members) // _MOST_FENCED + 1]
    sides = np.repeat([0, 1], [len(members), len(noise)])
    machine = LogisticRegression(C=0.1, class_weight="balanced", solver="newton-cholesky")
    normal = machine.fit(np.vstack([members, noise]), sides).coef_[0]
    post, spread = float(np.quantile(members @ normal, 0.99)), float(np.std(members @ normal))
    gap = max(float(np.quantile(noise @ normal, 0.01)) - post, spread / 2)
    slope = min(np.sqrt(_FAR * typical) / (gap or 1), MOST_GAIN / (np.abs(normal).max() or 1))
    return normal * slope, post * slope
