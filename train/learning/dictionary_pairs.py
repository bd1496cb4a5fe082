"""Learning one class's pair of dictionaries (Mathews 2017, ch. 3). Examples are rows, so all is transposed."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats

_ADMM_STEPS = 20


@dataclass(frozen=True)
class Penalties:
    tau: float
    """On the distance between the codes and what the analysis dictionary gives."""
    lam: float
    """On the analysis dictionary's response to other classes."""
    gamma: float
    """On its size."""


@dataclass(frozen=True, eq=False)
class Pair:
    analysis: Floats
    """P: (features, atoms)"""
    synthesis: Floats
    """D: (atoms, features), each row of length at most 1."""
    objective: tuple[float, ...]
    """After each round."""

    def residuals(self, points: Floats) -> Floats:
        return np.asarray(((points - points @ self.analysis @ self.synthesis) ** 2).sum(axis=1))


def learn_pair(
    own: Floats, others: Floats, atoms: int, penalties: Penalties, rounds: int, rng: np.random.Generator
) -> Pair:
    """Minimise |X - AD|² + tau |XP - A|² + lam |X_other P|² + gamma |P|², given `others` = X_other' X_other."""
    tau, width = penalties.tau, own.shape[1]
    restraint = penalties.lam * others + penalties.gamma * np.eye(width)
    to_analysis = np.linalg.solve(tau * own.T @ own + restraint, tau * own.T)
    synthesis = _within_unit(rng.standard_normal((atoms, width)))
    analysis = synthesis.T
    objective = []
    for _ in range(rounds):
        targets = own @ (synthesis.T + tau * analysis)
        codes = targets @ np.linalg.inv(synthesis @ synthesis.T + tau * np.eye(atoms))
        analysis = to_analysis @ codes
        synthesis = _synthesis(codes.T @ codes, codes.T @ own, synthesis)
        objective.append(
            float(
                ((own - codes @ synthesis) ** 2).sum()
                + tau * ((own @ analysis - codes) ** 2).sum()
                + (analysis * (restraint @ analysis)).sum()
            )
        )
    return Pair(analysis, synthesis, tuple(objective))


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
