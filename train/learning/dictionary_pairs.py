"""Learning one class's pair of dictionaries (Mathews 2017, ch. 3, 4). Examples are rows, so all is transposed."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats

_ADMM_STEPS = 20
_PLAIN_ROUNDS = 3
_LEAST_WEIGHT = 1e-9
_LEAST_ERROR = 0.01
"""Of an example of unit length. Without it, a very tight class would take all its examples for outliers."""


@dataclass(frozen=True)
class Penalties:
    tau: float
    """On the distance between the codes and what the analysis dictionary gives."""
    lam: float
    """On the analysis dictionary's response to other classes."""
    gamma: float
    """On its size."""
    eta: float = 0.0
    """On the spread of the codes about their mean."""
    sigma: float | None = None
    """The width of the correntropy kernel, as a multiple of the median reconstruction error. None is plain squares."""


@dataclass(frozen=True, eq=False)
class Pair:
    analysis: Floats
    """P: (features, atoms)"""
    synthesis: Floats
    """D: (atoms, features), each row of length at most 1."""
    objective: tuple[float, ...]
    """After each round."""
    spread: float
    """The mean squared distance of the training codes from their mean."""
    weights: Floats
    """(examples,), of each example's reconstruction in the last round."""

    def residuals(self, points: Floats) -> Floats:
        return _squares(points - points @ self.analysis @ self.synthesis)


class _Term:
    """One term of the objective: a sum over examples of a loss of each one's squared error e.

    With correntropy the loss is s (1 - exp(-e / s)), where s is twice the kernel's variance. That is concave in
    e, so its tangent bounds it, and a step that lowers the squares weighted by exp(-e / s) lowers it too.
    """

    def __init__(self, examples: int) -> None:
        self.weights: Floats = np.ones(examples)
        self._width: float | None = None

    def make_robust(self, errors: Floats, sigma: float) -> None:
        self._width = 2 * sigma**2 * max(float(np.median(errors)), _LEAST_ERROR)

    def loss(self, errors: Floats) -> float:
        """The term's value. It also sets the weights for the next round."""
        if self._width is None:
            return float(errors.sum())
        self.weights = np.maximum(np.exp(-errors / self._width), _LEAST_WEIGHT)
        return float(self._width * (1 - self.weights).sum())


def learn_pair(
    own: Floats, others: Floats, atoms: int, penalties: Penalties, rounds: int, rng: np.random.Generator
) -> Pair:
    """Minimise |X - AD|² + tau |XP - A|² + lam |X_other P|² + gamma |P|² + eta |A - mean A|², in turn by A, P, D.

    The width of a correntropy kernel is fixed after a few plain rounds, which the objective does not list.
    """
    tau, sigma = penalties.tau, penalties.sigma
    terms = rebuilding, coding, silencing = _Term(len(own)), _Term(len(own)), _Term(len(others))
    synthesis = _within_unit(rng.standard_normal((atoms, own.shape[1])))
    analysis = synthesis.T
    objective = []
    plain_rounds = 0 if sigma is None else _PLAIN_ROUNDS
    for index in range(-plain_rounds, rounds):
        if index == -plain_rounds or (sigma is not None and index >= 0):
            scatter = tau * _scatter(own, coding.weights) + penalties.lam * _scatter(
                others, silencing.weights
            )
            inverse = np.linalg.inv(scatter + penalties.gamma * np.eye(len(scatter)))
        codes = _codes(own, analysis, synthesis, rebuilding.weights, tau * coding.weights, penalties.eta)
        analysis = inverse @ (own.T @ (tau * coding.weights[:, None] * codes))
        weighted = rebuilding.weights[:, None] * codes
        synthesis = _synthesis(weighted.T @ codes, weighted.T @ own, synthesis)
        errors = (
            _squares(own - codes @ synthesis),
            _squares(own @ analysis - codes),
            _squares(others @ analysis),
        )
        if sigma is not None and index == -1:
            for term in terms:
                term.make_robust(errors[0], sigma)
        losses = [term.loss(error) for term, error in zip(terms, errors, strict=True)]
        spread = _squares(codes - codes.mean(axis=0))
        penalty = penalties.gamma * (analysis**2).sum() + penalties.eta * spread.sum()
        objective.append(float(np.dot(losses, [1, tau, penalties.lam]) + penalty))
    return Pair(
        analysis, synthesis, tuple(objective[plain_rounds:]), float(spread.mean()), rebuilding.weights
    )


def _squares(rows: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", rows, rows))


def _scatter(rows: Floats, weights: Floats) -> Floats:
    scaled = rows * np.sqrt(weights)[:, None]
    return scaled.T @ scaled


def _codes(own: Floats, analysis: Floats, synthesis: Floats, fit: Floats, tie: Floats, eta: float) -> Floats:
    """Minimise the sum of fit |x - aD|² + tie |xP - a|² + eta |a - mean a|², where each example has its weights.

    In the eigenvectors of DD' the atoms part ways, so this is exact, and eq. 3.15's descent is not needed.
    """
    values, vectors = np.linalg.eigh(synthesis @ synthesis.T)
    targets = (fit[:, None] * (own @ synthesis.T) + tie[:, None] * (own @ analysis)) @ vectors
    stiffness = fit[:, None] * np.maximum(values, 0) + tie[:, None]
    mean = (targets / (stiffness + eta)).sum(axis=0) / (stiffness / (stiffness + eta)).sum(axis=0)
    return np.asarray((targets + eta * mean) / (stiffness + eta) @ vectors.T)


def _synthesis(gram: Floats, products: Floats, start: Floats) -> Floats:
    """Minimise |X - AD|² over atoms of length at most 1 by ADMM (eq. 3.9), given A'A and A'X."""
    rho = np.trace(gram) / len(gram) or 1.0
    inverse = np.linalg.inv(gram + rho * np.eye(len(gram)))
    bounded, dual = start, np.zeros_like(start)
    for _ in range(_ADMM_STEPS):
        free = inverse @ (products + rho * (bounded - dual))
        bounded = _within_unit(free + dual)
        dual = dual + free - bounded
    return bounded


def _within_unit(atoms: Floats) -> Floats:
    return np.asarray(atoms / np.maximum(np.linalg.norm(atoms, axis=1, keepdims=True), 1))
