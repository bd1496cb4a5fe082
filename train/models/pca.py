"""Per-class principal components (Malhotra et al. 2018, III-B). Unlike the paper, we whiten first."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.train.models.subspace import SubspaceClassifier
from hartool.train.settings import setting


@dataclass(kw_only=True, repr=False, eq=False)
class ClassPCA(SubspaceClassifier):
    """Each class has a mean and a basis, and the residual is the squared distance from that flat."""

    name = "pca"
    components: int = setting(3, "Eigenvectors a class; at most a quarter of the features are used.", 0, 1024)

    def _fit_white(self, white: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.means_, self.bases_ = [], []
        for label in range(len(self.classes_)):
            members = white[labels == label]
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

    def _explained(self, label: int) -> Floats:
        mean, basis = self.means_[label], self.bases_[label]
        centre = np.vstack([np.eye(len(mean)), -mean])
        residual = centre @ (np.eye(len(mean)) - basis @ basis.T) @ centre.T
        return np.asarray(np.diag([*np.ones(len(mean)), 0]) - residual)
