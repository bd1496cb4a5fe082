"""Fully connected networks, trained by back-propagation with Adam."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import Op
from hartool.ops.activation import CURVES, Activation
from hartool.ops.dense import Dense
from hartool.progress import track

# For each kind of hidden unit: its function, and its slope from its output.
UNITS: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "sigmoid": (CURVES["sigmoid"].function, lambda y: y * (1 - y)),
    "tanh": (np.tanh, lambda y: 1 - y * y),
    "relu": (lambda x: np.maximum(x, 0), lambda y: y > 0),
}


@dataclass(frozen=True, eq=False)
class Layer:
    weights: Floats
    """(inputs, outputs)"""
    bias: Floats

    @classmethod
    def random(cls, inputs: int, outputs: int, rng: np.random.Generator) -> "Layer":
        return cls(rng.standard_normal((inputs, outputs)) / np.sqrt(inputs), np.zeros(outputs))

    def astype(self, dtype: type[np.floating]) -> "Layer":
        return Layer(self.weights.astype(dtype), self.bias.astype(dtype))


@dataclass(frozen=True)
class Schedule:
    epochs: int
    rate: float
    """Adam's first step size. It falls to 0 along half a cosine."""
    noise: float
    """The deviation of the Gaussian noise that is added to the inputs."""
    decay: float
    """The weight of the L2 penalty."""

    def rate_at(self, epoch: int) -> float:
        return self.rate * (1 + float(np.cos(np.pi * epoch / self.epochs))) / 2


def batches(count: int, rng: np.random.Generator, largest: int = 128) -> Iterator[Ints]:
    """One epoch in random order. Few examples get small batches, so that an epoch still has many steps."""
    order, size = rng.permutation(count), min(max(count // 32, 8), largest)
    return (order[start : start + size] for start in range(0, count, size))


def forward(layers: Sequence[Layer], unit: str, inputs: Floats) -> list[Floats]:
    """The input of each layer, then the scores."""
    values = [inputs]
    for layer in layers:
        sums = values[-1] @ layer.weights + layer.bias
        values.append(sums if layer is layers[-1] else UNITS[unit][0](sums))
    return values


def back_propagate(
    start: Sequence[Layer],
    unit: str,
    inputs: Floats,
    labels: Ints,
    class_weight: Floats,
    schedule: Schedule,
    rng: np.random.Generator,
) -> tuple[list[Layer], list[float]]:
    """Minimise the weighted cross-entropy of a softmax. Returns the layers, and the loss of each epoch."""
    layers = [layer.astype(np.float32) for layer in start]
    inputs, weights = inputs.astype(np.float32), class_weight[labels].astype(np.float32)
    adam = Adam([array for layer in layers for array in (layer.weights, layer.bias)])
    losses = []
    for epoch in track(range(schedule.epochs), "Training the network"):
        rate, loss = schedule.rate_at(epoch), 0.0
        noisy = inputs + schedule.noise * rng.standard_normal(inputs.shape, np.float32)
        for batch in batches(len(inputs), rng):
            *values, scores = forward(layers, unit, noisy[batch])
            error = np.exp(scores - scores.max(axis=1, keepdims=True))
            error /= error.sum(axis=1, keepdims=True)
            right = np.arange(len(batch)), labels[batch]
            loss -= float(weights[batch] @ np.log(error[right] + 1e-30))
            error[right] -= 1
            error *= weights[batch, None] / len(batch)
            gradients: list[Floats] = []
            for layer, given in zip(layers[::-1], values[::-1], strict=True):
                gradients[:0] = given.T @ error + schedule.decay * layer.weights, error.sum(axis=0)
                if layer is not layers[0]:
                    error = error @ layer.weights.T * UNITS[unit][1](given)
            adam.step(gradients, rate)
        losses.append(loss / len(inputs))
    return [layer.astype(np.float64) for layer in layers], losses


def two_scores(layer: Layer) -> Layer:
    """A last layer with a score for each class. For two classes, scikit-learn gives only their difference."""
    if layer.bias.size > 1:
        return layer
    return Layer(layer.weights * [-0.5, 0.5], layer.bias * [-0.5, 0.5])


def lower_layers(layers: Sequence[Layer], unit: str) -> tuple[Op, ...]:
    ops: list[Op] = []
    for layer in layers:
        hidden = layer is not layers[-1]
        ops.append(Dense(layer.weights.T.copy(), layer.bias, relu=hidden and unit == "relu"))
        if hidden and unit != "relu":
            ops.append(Activation(unit))
    return tuple(ops)


class Adam:
    """Updates `parameters` in place (Kingma and Ba 2015)."""

    def __init__(self, parameters: Sequence[Floats]) -> None:
        self._parameters = [(array, np.zeros_like(array), np.zeros_like(array)) for array in parameters]
        self._steps = 0

    def step(self, gradients: Sequence[Floats], rate: float) -> None:
        self._steps += 1
        size = rate * (1 - 0.999**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        for (parameter, mean, square), gradient in zip(self._parameters, gradients, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.001 * (gradient * gradient - square)
            parameter -= size * mean / (np.sqrt(square) + 1e-8)
