"""What the models share whose class is the one that reconstructs the features best."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from hartool.arrays import Floats, Ints
from hartool.graph import Op
from hartool.ops.maximum import Maximum, group_maxima
from hartool.train.learning.quadratic import lower_forms, moment_root
from hartool.train.learning.scaling import standardizer, whitener
from hartool.train.models import Classifier
from hartool.train.settings import setting


@dataclass(kw_only=True, repr=False, eq=False)
class SubspaceClassifier(Classifier):
    """Whitens the features, and scores each class by minus a residual that is quadratic in them.

    Class weights act as priors do under Gaussian noise: each adds its log, times twice the noise's variance.
    """

    ridge: float = setting(0.01, "It is added to the variances within classes before whitening.", 1e-6)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.standardize_ = standardizer(values)
        standard = self.standardize_.apply(values)
        self.whitener_ = whitener(standard, self._groups(labels), self.ridge)
        self.root_ = moment_root(standard)
        white = standard @ self.whitener_
        self.parts_ = np.ones(len(self.classes_), np.int16)
        self._fit_white(white, labels, rng)
        self.prior_ = np.zeros(len(self.classes_))
        if self.class_weight is not None:
            noise = self._least_residuals(white)[np.arange(len(labels)), labels].mean() / white.shape[1]
            self.prior_ = 2 * noise * np.log(self.class_weight_)

    def _groups(self, labels: Ints) -> Ints:
        """The groups of examples within which the features are whitened."""
        return labels

    def _scores(self, values: Floats) -> Floats:
        return self.prior_ - self._least_residuals(self.standardize_.apply(values) @ self.whitener_)

    def _least_residuals(self, white: Floats) -> Floats:
        return -group_maxima(-self._residuals(white), self.parts_)

    def lower(self) -> tuple[Op, ...]:
        best = (Maximum(self.parts_),) if self.parts_.max() > 1 else ()
        return (self.standardize_, *lower_forms(self._score_forms(), self.root_), *best)

    def _score_forms(self) -> Iterator[Floats]:
        whiten = block_diag(self.whitener_, 1.0)
        for part, prior in enumerate(np.repeat(self.prior_, self.parts_)):
            form = self._explained(part)
            form[-1, -1] += prior
            yield whiten @ form @ whiten.T

    def _fit_white(self, white: Floats, labels: Ints, rng: np.random.Generator) -> None:
        raise NotImplementedError

    def _residuals(self, white: Floats) -> Floats:
        """(examples, parts). A class is one part unless `_fit_white` says more in `parts_`; its best counts."""
        raise NotImplementedError

    def _explained(self, part: int) -> Floats:
        """The form of [x 1] that is a part's residual subtracted from a term that all classes share.

        With the squared length of x as that term, the form has low rank, which makes it cheap on a device.
        """
        raise NotImplementedError
