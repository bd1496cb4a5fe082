"""A multilayer perceptron on standardised features, trained with noise on its inputs."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.graph import Op
from hartool.train.learning.networks.dense import (
    UNITS,
    Layer,
    Schedule,
    back_propagate,
    forward,
    lower_layers,
)
from hartool.train.learning.scaling import standardizer
from hartool.train.models import Classifier
from hartool.train.settings import setting


@dataclass(kw_only=True, repr=False, eq=False)
class MLP(Classifier):
    name = "mlp"
    hidden: tuple[int, ...] = setting((32,), "Units in each hidden layer.", 1, 4096)
    unit: str = setting("relu", "The hidden units' curve.", choices=tuple(sorted(UNITS)))
    epochs: int = setting(40, "Epochs of back-propagation.", 1, 100_000)
    rate: float = setting(0.01, "The first step size.", 1e-9, 1)
    noise: float = setting(0.5, "The noise on the standardised features in training.", 0, 100)
    decay: float = setting(1e-3, "The weight of the L2 penalty.", 0, 100)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        self.standardize_ = standardizer(values)
        widths = (values.shape[1], *self.hidden, len(self.classes_))
        start = [Layer.random(inputs, outputs, rng) for inputs, outputs in pairwise(widths)]
        schedule = Schedule(self.epochs, self.rate, self.noise, self.decay)
        self.layers_, self.losses_ = back_propagate(
            start, self.unit, self.standardize_.apply(values), labels, self.class_weight_, schedule, rng
        )

    def _scores(self, values: Floats) -> Floats:
        return forward(self.layers_, self.unit, self.standardize_.apply(values))[-1]

    def lower(self) -> tuple[Op, ...]:
        return (self.standardize_, *lower_layers(self.layers_, self.unit))
