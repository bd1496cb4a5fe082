"""The hardware-friendly SVM (Anguita et al. 2012; Xue 2020, 2.1; Mathews 2017, table 3.12).

A full machine keeps thousands of vectors, too many for a wearable. So we give it a budget: the vectors start as
k-means centres, and then move to lower the loss, along with a weight for each feature. We also square the hinge.
With `steps=0` and a budget as large as the data, the vectors are the examples, as in the papers.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from hartool.arrays import Floats, Ints
from hartool.graph import Op
from hartool.limits import MAX_FEATURES
from hartool.ops.dense import Dense
from hartool.ops.kernel import MAX_VECTORS, Kernel, l1_distances
from hartool.ops.pick import Pick
from hartool.ops.standardize import Standardize
from hartool.progress import track
from hartool.train.learning.clusters import k_means
from hartool.train.learning.networks.dense import Adam
from hartool.train.learning.scaling import class_means, standardizer
from hartool.train.models import Classifier
from hartool.train.settings import setting

_BATCH = 64
_EITHER_WAY = np.resize(np.array([1, -1], np.float32), (_BATCH, 1))
_RATES = (0.03, 0.01, 0.02)
"""Adam's first step for the vectors, the logs of the features' weights, and the coefficients."""
_PENALTY = 1e-4
"""On each machine's norm in the kernel's space."""
_MOST_DEVIATIONS = 4.0
"""In training, standardised features are clipped here, so that no outlier drags a vector away."""


def usual_vectors(classes: int) -> int:
    """Four a class. Where there are few classes, each tends to hold several kinds of motion."""
    return 4 * max(classes, 6)


@dataclass(kw_only=True, repr=False, eq=False)
class HardwareFriendlySVM(Classifier):
    """One machine a class against all others, without a bias, on shared vectors with the kernel 2^(-gamma L1)."""

    name = "hf-svm"
    features = ("worn",)
    vectors: int = setting(
        64, "The budget of vectors, of a byte a feature; 0 for four a class.", 0, MAX_VECTORS
    )
    gamma: float = setting(
        2.0, "The kernel halves this often over one deviation in every feature.", 1e-3, 100
    )
    box: float = setting(8.0, "C: the bound on the coefficients. Small ones round well.", 1e-3, 1e4)
    steps: int = setting(
        1000, "Steps of gradient descent on the vectors and the features' weights.", 0, 10**7
    )
    noise: float = setting(0.6, "The noise in those steps, in deviations within a class.", 0, 100)
    drift: float = setting(
        0.0, "So much of another example's difference from its class is added too.", 0, 100
    )
    splits: int = setting(0, "Extra inputs for parts of the widest features, to make 8 bits finer.", 0, 64)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        scaler = standardizer(values)
        points = np.clip(scaler.apply(values), -_MOST_DEVIATIONS, _MOST_DEVIATIONS)
        targets = np.where(labels[:, None] == np.arange(len(self.classes_)), 1.0, -1.0)
        importance = self.class_weight_[labels]
        residuals = points - class_means(points, labels)[labels]
        weights = self._normalised(1 / (residuals.std(axis=0) + 0.1))
        vectors: Floats = self._first_vectors(points * weights, labels, rng) / weights
        kernels = [np.exp2(-l1_distances(each * weights, vectors * weights)) for each in (points, vectors)]
        self.coefficients_ = self._solve(kernels[0], kernels[1], targets, importance)
        vectors, weights = self._descend(points, targets, importance, residuals, vectors, weights, rng)
        # Beyond the vectors' range, a feature scales all kernels alike and cannot change the class. So that
        # range is all that the 8 bits need to span.
        low, high = vectors.min(axis=0), vectors.max(axis=0)
        inputs, low, high = _in_parts(low, high, weights, min(self.splits, MAX_FEATURES - len(low)))
        vectors, weights, deviation = vectors[:, inputs], weights[inputs], scaler.deviation[inputs]
        middle, reach = (low + high) / 2, float((weights * (high - low)).max() / 2) or 1.0
        self.pick_ = Pick(tuple(inputs))
        self.standardize_ = Standardize(scaler.mean[inputs] + middle * deviation, deviation * reach / weights)
        # Each value is the middle of one of a byte's steps, so that 8 bits hold the vectors exactly.
        steps = np.clip(np.floor((vectors - middle) * weights / reach * 128), -128, 127)
        self.kernel_ = Kernel((steps + 0.5) / 128, reach)

    def _normalised(self, weights: Floats) -> Floats:
        return np.asarray(weights * (self.gamma / weights.sum()))

    def _first_vectors(self, points: Floats, labels: Ints, rng: np.random.Generator) -> Floats:
        """The budget is dealt to the classes in turn, while they have examples."""
        counts = np.bincount(labels)
        if (budget := self.vectors or usual_vectors(len(counts))) >= len(points):
            return points
        turns = np.concatenate([np.arange(count) for count in counts])
        shares = np.bincount(np.sort(labels)[np.argsort(turns, kind="stable")[:budget]])
        clusters = [k_means(points[labels == label], share, rng) for label, share in enumerate(shares)]
        return np.array([members.mean(axis=0) for own in clusters for members in own])

    def _solve(self, kernels: Floats, among: Floats, targets: Floats, importance: Floats) -> Floats:
        """The coefficients, (vectors, classes), for fixed vectors: a convex problem in a box."""
        shape = len(among), targets.shape[1]

        def loss(flat: Floats) -> tuple[float, Floats]:
            coefficients = flat.reshape(shape)
            hinge = np.maximum(1 - targets * (kernels @ coefficients), 0)
            weighted, norm = hinge * (importance / len(targets))[:, None], _PENALTY * among @ coefficients
            value = (weighted * hinge).sum() + (coefficients * norm).sum()
            return float(value), 2 * (norm - kernels.T @ (weighted * targets)).ravel()

        start = np.zeros(shape).ravel()
        bounds = [(-self.box, self.box)] * len(start)
        found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 100})
        return np.asarray(found.x.reshape(shape))

    def _descend(
        self,
        points: Floats,
        targets: Floats,
        importance: Floats,
        residuals: Floats,
        vectors: Floats,
        weights: Floats,
        rng: np.random.Generator,
    ) -> tuple[Floats, Floats]:
        """Lower the hinge loss on noisy examples. Returns vectors and weights, and updates the coefficients."""
        noise, drifts = self.noise * residuals.std(axis=0), self.drift * residuals
        points, targets, noise, drifts, vectors, logs, coefficients = (
            each.astype(np.float32)
            for each in (points, targets, noise, drifts, vectors, np.log(weights), self.coefficients_)
        )
        optimisers = [Adam([each]) for each in (vectors, logs, coefficients)]
        # Examples are drawn as often as their class weighs.
        draws = np.cumsum(importance) / importance.sum()
        for step in track(range(self.steps), "Moving the vectors"):
            batch = np.searchsorted(draws[:-1], rng.random(_BATCH))
            weights = self._normalised(np.exp(logs))
            noisy = points[batch] + noise * rng.standard_normal((_BATCH, len(noise)), np.float32)
            if self.drift:  # features differ together from one wearer to the next, which plain noise misses
                noisy += drifts[rng.integers(len(drifts), size=_BATCH)] * _EITHER_WAY
            gaps = noisy - vectors[:, None]
            signs, gaps = np.sign(gaps), np.abs(gaps)
            kernels = np.exp2(-(gaps @ weights))
            pull = np.maximum(1 - targets[batch] * (kernels.T @ coefficients), 0) * targets[batch]
            # The loss's slope in each distance, (vectors, batch). Adam needs no gradient's constant factor.
            slope = coefficients @ pull.T * kernels
            by_weight = slope.ravel() @ gaps.reshape(-1, len(weights))
            by_log = weights * (by_weight - by_weight @ weights / self.gamma)
            gradients = -(slope[:, None] @ signs)[:, 0], by_log, -kernels @ pull
            fading = (1 + float(np.cos(np.pi * step / self.steps))) / 2
            for optimiser, gradient, rate in zip(optimisers, gradients, _RATES, strict=True):
                optimiser.step([gradient], rate * fading)
            np.clip(coefficients, -self.box, self.box, out=coefficients)
        self.coefficients_ = coefficients.astype(np.float64)
        return vectors.astype(np.float64), self._normalised(np.exp(logs.astype(np.float64)))

    def _scores(self, values: Floats) -> Floats:
        inputs = self.standardize_.apply(self.pick_.apply(values))
        return np.asarray(self.kernel_.apply(inputs) @ self.coefficients_)

    def lower(self) -> tuple[Op, ...]:
        return (
            *[self.pick_] * (len(self.pick_.indices) > self.n_features_in_),
            self.standardize_,
            self.kernel_,
            Dense(self.coefficients_.T.copy(), np.zeros(len(self.classes_))),
        )


def _in_parts(low: Floats, high: Floats, weights: Floats, extra: int) -> tuple[list[int], Floats, Floats]:
    """The feature and the range of each input. A distance is the sum of those within adjoining ranges.

    Each part is as wide as the widest input, so that the kernel's own clipping ends it where the next begins.
    """
    spans, parts = weights * (high - low), np.ones(len(low), np.int64)
    for _ in range(extra):
        parts[(spans / parts).argmax()] += 1
    inputs = np.repeat(np.arange(len(parts)), parts)
    width = (spans / parts).max() / weights[inputs]
    middle = (low + high)[inputs] / 2 + width * np.concatenate([np.arange(n) - (n - 1) / 2 for n in parts])
    whole = parts[inputs] == 1
    return (
        inputs.tolist(),
        np.where(whole, low[inputs], middle - width / 2),
        np.where(whole, high[inputs], middle + width / 2),
    )
