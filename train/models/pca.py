"""Multiset principal components for each class (Malhotra et al. 2018, III-B).

The paper does not say how a class is split into sets; we use k-means. Unlike the paper, we whiten first.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.train.learning.clusters import k_means
from hartool.train.models.subspace import SubspaceClassifier
from hartool.train.settings import setting


@dataclass(kw_only=True, repr=False, eq=False)
class ClassPCA(SubspaceClassifier):
    """Each set has a mean and a basis. A class's residual is the squared distance to the nearest such flat."""

    name = "pca"
    components: int = setting(3, "Eigenvectors a set; at most a quarter of the features are used.", 0, 1024)
    sets: int = setting(1, "Sets a class.", 1, 256)

    def _fit_white(self, white: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.means_, self.bases_ = [], []
        for label in range(len(self.classes_)):
            sets = k_means(white[labels == label], self.sets, rng)
            self.parts_[label] = len(sets)
            for members in sets:
                centred = members - members.mean(axis=0)
                variances, axes = np.linalg.eigh(centred.T @ centred / len(members))
                count = min(self.components, white.shape[1] // 4, int((variances > 1e-9).sum()))
                self.means_.append(members.mean(axis=0))
                self.bases_.append(axes[:, ::-1][:, :count])

    def _residuals(self, white: Floats) -> Floats:
        return np.column_stack(
            [
                ((white - mean) ** 2).sum(axis=1) - (((white - mean) @ basis) ** 2).sum(axis=1)
                for mean, basis in zip(self.means_, self.bases_, strict=True)
            ]
        )

    def _explained(self, part: int) -> Floats:
        mean, basis = self.means_[part], self.bases_[part]
        centre = np.vstack([np.eye(len(mean)), -mean])
        residual = centre @ (np.eye(len(mean)) - basis @ basis.T) @ centre.T
        return np.asarray(np.diag([*np.ones(len(mean)), 0]) - residual)
