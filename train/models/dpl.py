"""Projective dictionary pair learning (Mathews 2017, ch. 2.5 and 3; the method is Gu et al. 2014).

Unlike the thesis, we whiten the features and append a constant, so that a class's subspace need not pass
through the mean of all classes.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.progress import track
from hartool.train.learning.dictionary_pairs import Penalties, learn_pair
from hartool.train.learning.quadratic import homogeneous
from hartool.train.models.subspace import SubspaceClassifier
from hartool.train.settings import setting


@dataclass(kw_only=True, repr=False, eq=False)
class DPL(SubspaceClassifier):
    """Each class has an analysis dictionary P and a synthesis dictionary D. Its residual is |x - D P x|²."""

    name = "dpl"
    atoms: int = setting(4, "Atoms a class; at most a third of the features are used.", 1, 512)
    tau: float = setting(0.05, "It ties the codes to the analysis dictionary.", 1e-9)
    lam: float = setting(0.003, "Lambda: it silences a class's dictionary on the other classes.")
    gamma: float = setting(1e-4, "It keeps the analysis dictionary small.", 1e-9)
    constant: float = setting(5.0, "It is appended to the whitened features.", 1e-3, 1e3)
    rounds: int = setting(20, "Rounds of alternating minimisation.", 1, 10_000)

    def _fit_white(self, white: Floats, labels: Ints, rng: np.random.Generator) -> None:
        points = homogeneous(white, self.constant)
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        atoms, penalties = min(self.atoms, max(1, white.shape[1] // 3)), self._penalties()
        self.pairs_ = [
            learn_pair(points[labels == label], points[labels != label], atoms, penalties, self.rounds, rng)
            for label in track(range(len(self.classes_)), "Learning dictionaries")
        ]

    def _penalties(self) -> Penalties:
        return Penalties(self.tau, self.lam, self.gamma)

    def _residuals(self, white: Floats) -> Floats:
        points = homogeneous(white, self.constant)
        return np.column_stack([pair.residuals(points) for pair in self.pairs_])

    def _explained(self, part: int) -> Floats:
        rebuild = self.pairs_[part].analysis @ self.pairs_[part].synthesis
        scale = np.append(np.ones(len(rebuild) - 1), self.constant)
        return np.asarray((rebuild + rebuild.T - rebuild @ rebuild.T) * np.outer(scale, scale))
