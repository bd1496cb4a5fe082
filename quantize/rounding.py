"""Rounding weights so that their errors cancel on real inputs."""

import numpy as np

from hartool.arrays import Array, Floats

_DAMPING = 0.01
"""Added to the covariance, as a share of its mean diagonal, so that errors stay small on unseen inputs too."""
_MOST_COLUMNS, _PART = 4096, 1024


def round_with_feedback(weights: Floats, inputs: Array, limit: int) -> Floats:
    """Round (rows, columns) to integers within `limit`, keeping the products with `inputs` close.

    Columns are rounded in turn, and each one's error is taken up by the columns still to come, as far as their
    inputs are correlated with it. This is the method of GPTQ (Frantar et al. 2022). Features of one window are
    strongly correlated, so it is worth several bits. The mean error is left to the bias.
    """
    if weights.shape[1] > _MOST_COLUMNS:  # the time grows with the cube of their number
        starts = range(0, weights.shape[1], _PART)
        return np.hstack(
            [
                round_with_feedback(weights[:, at : at + _PART], inputs[:, at : at + _PART], limit)
                for at in starts
            ]
        )
    centred = inputs - inputs.mean(axis=0)
    covariance = centred.T @ centred
    covariance += np.eye(len(covariance)) * (_DAMPING * np.diag(covariance).mean() or 1.0)
    order = np.argsort(-np.diag(covariance), kind="stable")
    feedback = np.linalg.cholesky(np.linalg.inv(covariance[np.ix_(order, order)]))
    columns = weights.T[order]
    errors = np.zeros_like(columns)
    for index in range(len(order)):
        wanted = columns[index] - feedback[index, :index] @ errors[:index]
        columns[index] = np.clip(np.rint(wanted), -limit, limit)
        errors[index] = (wanted - columns[index]) / feedback[index, index]
    return np.ascontiguousarray(columns[np.argsort(order)].T)
