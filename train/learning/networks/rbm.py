"""Restricted Boltzmann machines with Bernoulli hidden units, trained by contrastive divergence."""

import numpy as np

from hartool.arrays import Floats
from hartool.ops.activation import CURVES
from hartool.train.learning.networks.dense import Layer, batches

sigmoid = CURVES["sigmoid"].function
_MOMENTUM = 0.8
_DECAY = 2e-4


def train_rbm(
    visible: Floats, hidden: int, epochs: int, rng: np.random.Generator, *, gaussian: bool
) -> tuple[Layer, list[float]]:
    """One step of Gibbs sampling an update. Returns the upward layer and each epoch's reconstruction error.

    Gaussian visible units take standardised values, and Bernoulli ones take probabilities.
    """
    visible = visible.astype(np.float32)
    width = visible.shape[1]
    # Unbounded Gaussian units diverge at the rate that suits Bernoulli ones, the sooner the wider the layer.
    rate = min(0.005, 0.5 / (width * hidden) ** 0.5) if gaussian else 0.05
    weights = 0.1 / width**0.5 * rng.standard_normal((width, hidden), np.float32)
    up, down = np.zeros(hidden, np.float32), np.zeros(width, np.float32)
    parameters = [(array, np.zeros_like(array)) for array in (weights, up, down)]
    errors = []
    for _ in range(epochs):
        error = 0.0
        for batch in batches(len(visible), rng):
            data = visible[batch]
            caused = sigmoid(data @ weights + up)
            fired = (rng.random(caused.shape, np.float32) < caused).astype(np.float32)
            rebuilt = fired @ weights.T + down
            rebuilt = rebuilt if gaussian else sigmoid(rebuilt)
            echoed = sigmoid(rebuilt @ weights + up)
            steps = (
                (data.T @ caused - rebuilt.T @ echoed) / len(batch) - _DECAY * weights,
                (caused - echoed).mean(axis=0),
                (data - rebuilt).mean(axis=0),
            )
            for (parameter, velocity), step in zip(parameters, steps, strict=True):
                velocity *= _MOMENTUM
                velocity += rate * step
                parameter += velocity
            error += float(((data - rebuilt) ** 2).sum())
        errors.append(error / visible.size)
    return Layer(weights, up).astype(np.float64), errors
