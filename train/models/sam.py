"""The stochastic activity model (Alshurafa et al., II-B and III).

The paper's eq. 9 is misprinted; the minimum is at x = (A'A + P)^-1 A'b. Unlike the paper, we whiten the features
and append a constant.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.train.learning.clusters import gaussian_mixture, k_means
from hartool.train.learning.quadratic import homogeneous
from hartool.train.models.subspace import SubspaceClassifier
from hartool.train.settings import setting


@dataclass(kw_only=True, repr=False, eq=False)
class SAM(SubspaceClassifier):
    """A class is a matrix A of cluster centres with noise on them, whose summed variances are the diagonal P.

    The residual of features b is the least expected error of a mix x of the noisy centres: |Ax - b|² + x'Px.
    """

    name = "sam"
    clustering: str = setting("gmm", "How a class is clustered.", choices=("gmm", "kmeans"))
    clusters: int = setting(6, "Clusters a class; at most half as many as features are used.", 1, 512)
    constant: float = setting(10.0, "It is appended to the whitened features.", 0, 1e3)

    def _fit_white(self, white: Floats, labels: Ints, rng: np.random.Generator) -> None:
        count = min(self.clusters, max(1, white.shape[1] // 2))
        self.centres_, self.noise_ = [], []
        for label in range(len(self.classes_)):
            if self.clustering == "gmm":
                means, variances = gaussian_mixture(white[labels == label], count, rng)
            else:
                clusters = k_means(white[labels == label], count, rng)
                means, variances = (np.array([f(c, axis=0) for c in clusters]) for f in (np.mean, np.var))
            self.centres_.append(homogeneous(means, self.constant))
            self.noise_.append(variances.sum(axis=1) + 1e-6)

    def _mixing(self, label: int) -> Floats:
        """(clusters, features + 1): from b to the best x."""
        centres = self.centres_[label]
        return np.linalg.solve(centres @ centres.T + np.diag(self.noise_[label]), centres)

    def _residuals(self, white: Floats) -> Floats:
        points, residuals = homogeneous(white, self.constant), []
        for label, (centres, noise) in enumerate(zip(self.centres_, self.noise_, strict=True)):
            mix = points @ self._mixing(label).T
            residuals.append(((mix @ centres - points) ** 2).sum(axis=1) + mix**2 @ noise)
        return np.column_stack(residuals)

    def _explained(self, part: int) -> Floats:
        scale = np.append(np.ones(self.n_features_in_), self.constant)
        return np.asarray(self.centres_[part].T @ self._mixing(part) * np.outer(scale, scale))
