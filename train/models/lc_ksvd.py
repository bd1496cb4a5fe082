"""Label-consistent K-SVD (Mathews 2017, eq. 2.10; the method is Jiang et al. 2013). It runs on the host only.

Unlike the thesis, we whiten the features and append a constant, and fit the classifier once more at the end, to
the codes that it will meet: those found without the labels.
"""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.graph import Op
from hartool.graph.stream import step_batches
from hartool.ops.dense import Dense
from hartool.ops.pursuit import MAX_SPARSITY, Pursuit, pursue
from hartool.progress import track
from hartool.train.learning.clusters import k_means
from hartool.train.learning.quadratic import homogeneous
from hartool.train.learning.scaling import standardizer, whitener
from hartool.train.models import Classifier
from hartool.train.settings import setting

_CONSTANT = 3.0
_RIDGE = 0.01


@dataclass(kw_only=True, repr=False, eq=False)
class LCKSVD(Classifier):
    """Minimises |X - AD|² + alpha |Q - AZ|² + beta |H - AW|² over sparse codes A.

    Q says which atoms belong to each example's class, and H is its class. The three terms stack into one, which
    K-SVD lowers. The class is the largest entry of aW.
    """

    name = "lc-ksvd"
    atoms: int = setting(8, "Atoms a class.", 1, 128)
    sparsity: int = setting(5, "Atoms in a code; at most a third of the features are used.", 1, MAX_SPARSITY)
    alpha: float = setting(1.0, "The weight of codes using their own class's atoms.")
    beta: float = setting(1.0, "The weight of the classification error.")
    rounds: int = setting(10, "Rounds of K-SVD.", 1, 10_000)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.standardize_ = standardizer(values)
        standard = self.standardize_.apply(values)
        whiten = whitener(standard, labels, _RIDGE)
        points = _unit(homogeneous(standard @ whiten, _CONSTANT))
        classes = np.eye(len(self.classes_))
        clusters = [k_means(points[labels == label], self.atoms, rng) for label in range(len(classes))]
        owners = np.repeat(np.arange(len(classes)), list(map(len, clusters)))
        # The two supervised parts of the stack, for each class.
        wanted = np.hstack([self.alpha**0.5 * _unit(classes[:, owners]), self.beta**0.5 * classes])
        centres = np.array([members.mean(axis=0) for own in clusters for members in own])
        sparsity = min(self.sparsity, len(owners), max(1, values.shape[1] // 3))
        stacked = self._k_svd(
            np.hstack([points, wanted[labels]]), np.hstack([centres, wanted[owners]]), sparsity
        )
        atoms = _unit(stacked[:, : points.shape[1]])
        self.products_ = Dense(atoms[:, :-1] @ whiten.T, atoms[:, -1] * _CONSTANT)
        self.pursuit_ = Pursuit(atoms, sparsity)
        codes = homogeneous(self.pursuit_.apply(points @ atoms.T))
        weighted = codes.T * self.class_weight_[labels]
        weights = np.linalg.solve(
            weighted @ codes + _RIDGE * np.eye(len(weighted)), weighted @ classes[labels]
        )
        self.classifier_ = Dense(weights[:-1].T.copy(), weights[-1])

    def _k_svd(self, points: Floats, start: Floats, sparsity: int) -> Floats:
        """Each atom in turn becomes the first singular vector of what its users lack, by one power step."""
        atoms = _unit(start)
        self.objective_ = []
        for _ in track(range(self.rounds), "Learning the dictionary"):
            codes = pursue(points @ atoms.T, atoms @ atoms.T, sparsity)
            residuals = points - codes @ atoms
            for index, atom in enumerate(atoms):
                if len(users := np.flatnonzero(codes[:, index])):
                    lacking = residuals[users] + np.outer(codes[users, index], atom)
                    atom[:] = _unit(codes[users, index] @ lacking)
                    residuals[users] = lacking - np.outer(lacking @ atom, atom)
            self.objective_.append(float((residuals**2).sum()))
        return atoms

    def _scores(self, values: Floats) -> Floats:
        return step_batches(self.lower(), None, values)[1]

    def lower(self) -> tuple[Op, ...]:
        return self.standardize_, self.products_, self.pursuit_, self.classifier_


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-12))
