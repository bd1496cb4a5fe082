"""A deep belief network (Xue 2020, ch. 4; Mathews 2017, 6.3). Unlike the theses, fine-tuning adds input noise."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.graph import Op
from hartool.progress import track
from hartool.train.learning.networks.dense import (
    Layer,
    Schedule,
    back_propagate,
    batches,
    forward,
    lower_layers,
)
from hartool.train.learning.networks.rbm import sigmoid, train_rbm
from hartool.train.learning.scaling import standardizer
from hartool.train.models import Classifier
from hartool.train.settings import setting

_SPAN = 4.0
"""Deviations of a feature between the probabilities 0 and 1 of a Bernoulli visible unit."""


@dataclass(kw_only=True, repr=False, eq=False)
class DBN(Classifier):
    """A stack of RBMs, each trained on the one below, then a softmax, and back-propagation through it all."""

    name = "dbn"
    layers: tuple[int, ...] = setting((60, 20), "Units in each hidden layer.", 1, 4096)
    unit: str = setting("sigmoid", "The hidden units' curve.", choices=("sigmoid", "tanh"))
    visible: str = setting("gaussian", "The first RBM's visible units.", choices=("gaussian", "bernoulli"))
    pretraining: int = setting(5, "Epochs of contrastive divergence for each RBM.", 0, 10_000)
    epochs: int = setting(40, "Epochs of back-propagation.", 1, 100_000)
    steps: int = setting(0, "With few examples, add epochs until there are about this many steps.", 0, 1e7)
    rate: float = setting(0.01, "The first step size of back-propagation.", 1e-9, 1)
    noise: float = setting(0.5, "The noise on the standardised features in training.", 0, 100)
    decay: float = setting(1e-4, "The weight of the L2 penalty.", 0, 100)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.standardize_ = standardizer(values)
        standard = self.standardize_.apply(values)
        stack = self._pretrain(standard, rng)
        stack.append(Layer.random(self.layers[-1], len(self.classes_), rng))
        epochs = max(self.epochs, self.steps // len(list(batches(len(values), np.random.default_rng(0)))))
        schedule = Schedule(epochs, self.rate, self.noise, self.decay)
        self.layers_, self.losses_ = back_propagate(
            _as_tanh(stack) if self.unit == "tanh" else stack,
            *(self.unit, standard, labels, self.class_weight_, schedule, rng),
        )

    def _pretrain(self, standard: Floats, rng: np.random.Generator) -> list[Layer]:
        bernoulli = self.visible == "bernoulli"
        # Bernoulli units take probabilities. An affine map gives them, so that it can fold into the first layer.
        visible = np.clip(0.5 + standard / _SPAN, 0, 1) if bernoulli else standard
        stack: list[Layer] = []
        self.reconstruction_errors_ = []
        for width in track(self.layers, "Pre-training RBMs"):
            layer, errors = train_rbm(
                visible, width, self.pretraining, rng, gaussian=not (stack or bernoulli)
            )
            visible = sigmoid(visible @ layer.weights + layer.bias)
            stack.append(layer)
            self.reconstruction_errors_.append(errors)
        if bernoulli:
            stack[0] = _taking(stack[0], 1 / _SPAN)
        return stack

    def _scores(self, values: Floats) -> Floats:
        return forward(self.layers_, self.unit, self.standardize_.apply(values))[-1]

    def lower(self) -> tuple[Op, ...]:
        return (self.standardize_, *lower_layers(self.layers_, self.unit))


def _taking(layer: Layer, gain: float) -> Layer:
    """The layer that gives for x what `layer` gives for 0.5 + gain x."""
    return Layer(layer.weights * gain, layer.bias + layer.weights.sum(axis=0) / 2)


def _as_tanh(stack: list[Layer]) -> list[Layer]:
    """The same function with tanh units, since sigmoid(x) = 0.5 + 0.5 tanh(x / 2)."""
    *hidden, last = [stack[0], *(_taking(layer, 0.5) for layer in stack[1:])]
    return [*(Layer(layer.weights / 2, layer.bias / 2) for layer in hidden), last]
