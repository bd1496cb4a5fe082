"""A small 1-D convolutional network on the samples of a segment."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.graph import Op
from hartool.graph.stream import step_batches
from hartool.ops.convolution import ALIGNMENT, Normalize, patches
from hartool.train.learning.networks.convolutional import Shape, lower_network, train_network
from hartool.train.learning.networks.dense import Schedule
from hartool.train.learning.scaling import standardizer
from hartool.train.models import Classifier
from hartool.train.settings import setting

_FIRST_SIZE, _FIRST_STRIDE, _STRIDE = 8, ALIGNMENT, 2
_MOVING = 0.8
"""A signal with more than this share of its variance within segments swings about a rest, as gravity does not."""


@dataclass(kw_only=True, repr=False, eq=False)
class CNN(Classifier):
    """Strided convolutions with ReLUs, the mean over time, and a dense layer."""

    name = "cnn"
    features = None
    filters: tuple[int, ...] = setting((16, 24, 32), "Filters in each layer, rounded up to fours.", 1, 512)
    size: int = setting(5, "The length of the filters after the first layer, whose length is 8.", 1, 64)
    magnify: bool = setting(True, "Whether small motion is magnified before the first layer.")
    epochs: int = setting(15, "Epochs of back-propagation.", 1, 100_000)
    rate: float = setting(0.005, "The first step size.", 1e-9, 1)
    noise: float = setting(0.3, "The random offset of each standardised signal in training.", 0, 100)
    decay: float = setting(3e-4, "The weight of the L2 penalty.", 0, 100)

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        segments = _segments(values)
        moving = segments.var(axis=2).mean(axis=0) > _MOVING * segments.var(axis=(0, 2))
        magnified = tuple(np.flatnonzero(moving).tolist()) if self.magnify else ()
        normalize = Normalize(standardizer(patches(segments, 1, 1).reshape(-1, len(moving))), magnified)
        samples = patches(step_batches([normalize], None, segments)[1], 1, 1)
        sizes = np.where(normalize.knees > 0, samples.std(axis=(0, 1)), 1)
        shape = Shape(len(moving), self._layers(samples.shape[1]), len(self.classes_))
        schedule = Schedule(self.epochs, self.rate, self.noise, self.decay)
        first, *rest = train_network(shape, samples / sizes, labels, self.class_weight_, schedule, rng)
        self.ops_ = (normalize, *lower_network(shape, [first / sizes[:, None], *rest]))

    def _layers(self, length: int) -> tuple[tuple[int, int, int], ...]:
        """No filter is longer than its input."""
        layers: list[tuple[int, int, int]] = []
        for filters in self.filters:
            size, stride = (self.size, _STRIDE) if layers else (_FIRST_SIZE, _FIRST_STRIDE)
            layers.append((-(-filters // ALIGNMENT) * ALIGNMENT, min(size, length), stride))
            length = max(length - size, 0) // stride + 1
        return tuple(layers)

    def _scores(self, values: Floats) -> Floats:
        return step_batches(self.ops_, None, _segments(values))[1]

    def lower(self) -> tuple[Op, ...]:
        return self.ops_


def _segments(values: Floats) -> Floats:
    """A row of a matrix is a segment of one signal."""
    return values.reshape(len(values), -1, values.shape[-1])
