"""Lowering quadratic forms to a dense layer and signed sums of squares."""

from collections.abc import Iterable

import numpy as np

from hartool.arrays import Floats
from hartool.ops.dense import Dense
from hartool.ops.sum_squares import SumSquares

_NEGLIGIBLE = 1e-10
_RIDGE = 0.01


def homogeneous(values: Floats, constant: float = 1.0) -> Floats:
    """`values` with one more column, so that a quadratic form can hold linear and constant terms."""
    return np.column_stack([values, np.full(len(values), constant)])


def moment_root(values: Floats) -> Floats:
    """R with R R' the second moment of the homogeneous `values`, kept clear of singular."""
    points = homogeneous(values)
    return np.linalg.cholesky(points.T @ points / len(points) + _RIDGE * np.eye(points.shape[1]))


def lower_forms(forms: Iterable[Floats], root: Floats) -> tuple[Dense, SumSquares]:
    """Operations that give [x 1] F [x 1]' for each symmetric F of `forms`, in as many rows as F has rank.

    A form splits into squares in many ways. Its eigenvectors in the space that `root` whitens give the squares
    of least total size on the data, so the least is lost where the positive and the negative ones cancel.
    """
    inverse = np.linalg.inv(root)
    rows, counts = [], []
    for form in forms:
        values, vectors = np.linalg.eigh(root.T @ form @ root)
        least = _NEGLIGIBLE * np.abs(values).max()
        parts = [np.flatnonzero(values > least)[::-1], np.flatnonzero(values < -least)]
        order = np.concatenate(parts)
        rows.append((vectors[:, order] * np.sqrt(np.abs(values[order]))).T @ inverse)
        counts.append([len(part) for part in parts])
    if not np.any(counts):
        rows, counts[0] = [np.zeros((1, len(root)))], [1, 0]
    matrix = np.concatenate(rows)
    return Dense(matrix[:, :-1].copy(), matrix[:, -1].copy()), SumSquares(np.array(counts, np.int16))
