"""A 1-D convolutional network in Keras, and its weights as operations."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import Op
from hartool.ops.convolution import Convolution, Pool
from hartool.ops.dense import Dense
from hartool.progress import track
from hartool.system.tensorflow import import_keras, import_tensorflow
from hartool.train.learning.networks.dense import Adam, Schedule, batches

_PURPOSE = "The model cnn"
_MOST_BATCH = 64


@dataclass(frozen=True)
class Shape:
    signals: int
    layers: tuple[tuple[int, int, int], ...]
    """The filters, size and stride of each convolution."""
    classes: int


def keras_network(shape: Shape) -> Any:
    """It takes (segments, length, signals)."""
    keras = import_keras(_PURPOSE)
    convolutions = [keras.layers.Conv1D(*layer, activation="relu") for layer in shape.layers]
    head = [keras.layers.GlobalAveragePooling1D(), keras.layers.Dense(shape.classes)]
    return keras.Sequential([keras.Input((None, shape.signals)), *convolutions, *head])


def train_network(
    shape: Shape,
    segments: Floats,
    labels: Ints,
    class_weight: Floats,
    schedule: Schedule,
    rng: np.random.Generator,
) -> list[Floats]:
    """Keras's weights, for standardised (segments, length, signals). All that is random comes from `rng`.

    The noise is an offset on each signal of a segment, as from a sensor that sits a little differently.
    """
    shapes, gradients = _gradients(shape)
    weights = [_initial(size, rng) for size in shapes]
    adam, segments = Adam(weights), segments.astype(np.float32)
    for epoch in track(range(schedule.epochs), "Training the network"):
        for batch in batches(len(segments), rng, _MOST_BATCH):
            offsets = schedule.noise * rng.standard_normal((len(batch), 1, shape.signals), np.float32)
            targets = np.eye(shape.classes)[labels[batch]] * class_weight[labels[batch], None] / len(batch)
            found = gradients(weights, segments[batch] + offsets, targets.astype(np.float32))
            adam.step(
                [each.numpy() + schedule.decay * own for each, own in zip(found, weights, strict=True)],
                schedule.rate_at(epoch),
            )
    return weights


def lower_network(shape: Shape, weights: Sequence[Floats]) -> tuple[Op, ...]:
    *layers, last = (
        (kernel.reshape(-1, len(bias)).T.astype(np.float64), bias.astype(np.float64))
        for kernel, bias in zip(weights[::2], weights[1::2], strict=True)
    )
    convolutions = [
        Convolution(Dense(*layer, relu=True), size, stride)
        for layer, (_, size, stride) in zip(layers, shape.layers, strict=True)
    ]
    return (*convolutions, Pool(), Dense(*last))


def _initial(size: tuple[int, ...], rng: np.random.Generator) -> Floats:
    if len(size) == 1:
        return np.zeros(size, np.float32)
    return np.asarray(rng.standard_normal(size) * np.sqrt(2 / np.prod(size[:-1])), np.float32)


@lru_cache(maxsize=16)
def _gradients(shape: Shape) -> tuple[list[tuple[int, ...]], Callable[[list[Floats], Array, Array], Any]]:
    """The shapes of the weights, and their gradients for a batch. It holds no state, so all fits share one trace."""
    tf = import_tensorflow(_PURPOSE)
    # One thread gives the same sums on any number of cores. It is too late if the caller has used TensorFlow.
    with suppress(RuntimeError):
        tf.config.threading.set_intra_op_parallelism_threads(1)
        tf.config.threading.set_inter_op_parallelism_threads(1)
    network = keras_network(shape)
    shapes = [tuple(variable.shape) for variable in network.trainable_variables]

    def gradients(weights: list[Any], segments: Any, targets: Any) -> Any:
        with tf.GradientTape() as tape:
            tape.watch(weights)
            scores, _ = network.stateless_call(weights, [], segments)
            loss = -tf.reduce_sum(targets * tf.nn.log_softmax(scores))
        return tape.gradient(loss, weights)

    batch = [tf.TensorSpec((None, None, shape.signals)), tf.TensorSpec((None, shape.classes))]
    signature = [list(map(tf.TensorSpec, shapes)), *batch]
    return shapes, tf.function(gradients, input_signature=signature, autograph=False)
