"""Sparse coding by orthogonal matching pursuit. It solves equations for each segment, so no device runs it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats
from hartool.graph import ACTIVATION_BOUND, Backend, FixedOp, Op, Port, require, require_array

MAX_SPARSITY = 64
RIDGE = 1e-6
"""On the diagonal, so that atoms which repeat each other still give a solution."""

_LACKS: Mapping[Backend, str] = {"c": "solve equations for each result, as lc-ksvd's sparse coding does"}


@dataclass(frozen=True, eq=False)
class Pursuit(Op):
    """From a vector's products with the atoms of a dictionary to its code, which has `sparsity` atoms."""

    kind = "pursuit"
    lacks = _LACKS
    atoms: Floats
    """(atoms, features), each of length at most 1."""
    sparsity: int

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        _check(self.atoms, self.sparsity, given)
        return given

    def apply(self, values: Array) -> Array:
        return pursue(values, self.atoms @ self.atoms.T, self.sparsity)


@dataclass(frozen=True, eq=False)
class FixedPursuit(FixedOp):
    """Integers in and out, and float in between."""

    kind = "fixed_pursuit"
    lacks = _LACKS
    atoms: Floats
    sparsity: int
    gain: float
    """From the input's counts to the output's."""

    def output(self, given: Port) -> Port:
        given.require_vector(ACTIVATION_BOUND)
        _check(self.atoms, self.sparsity, given)
        require(0 < self.gain < 2**64, "the gain is positive")
        return self.port(given.width, ACTIVATION_BOUND)


def pursue(products: Array, gram: Floats, sparsity: int) -> Floats:
    """Take the atom most like the residual, fit all those taken by least squares, and repeat."""
    rows = np.arange(len(products))[:, None]
    codes, taken = np.zeros(products.shape), np.empty((len(products), 0), np.intp)
    for count in range(1, sparsity + 1):
        likeness = np.abs(products - codes @ gram)
        likeness[rows, taken] = -1
        taken = np.column_stack([taken, likeness.argmax(axis=1)])
        among = gram[taken[:, :, None], taken[:, None, :]] + RIDGE * np.eye(count)
        codes[rows, taken] = np.linalg.solve(among, products[rows, taken][..., None])[..., 0]
    return codes


def _check(atoms: Floats, sparsity: int, given: Port) -> None:
    require_array(atoms, np.float64, (given.width, atoms.shape[-1]), "atoms")
    require((np.abs(atoms) <= 1.001).all(), "atoms are within 1")
    require(1 <= sparsity <= min(given.width, MAX_SPARSITY), "a code has some of the atoms")
