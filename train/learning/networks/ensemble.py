"""Networks in Keras, one a modality, that learn together to be right and to differ (Guo et al. 2016, eq. 1-13)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.progress import track
from hartool.system.tensorflow import import_keras, import_tensorflow
from hartool.train.learning.networks.dense import Adam, Layer, Schedule, batches

_PURPOSE = "The model marcel"


@dataclass(frozen=True, eq=False)
class Lesson:
    """Each list of inputs has an array for each modality, (examples, signals, length)."""

    inputs: Sequence[Floats]
    targets: Floats
    """(examples, classes), one-hot."""
    weights: Floats
    """(examples,)"""
    unlabelled: Sequence[Floats]
    rolls: bool
    """Whether a segment is as good an example when it is rotated in time."""


def new_networks(
    widths: Sequence[int], hidden: Sequence[int], classes: int, rng: np.random.Generator
) -> list[list[Layer]]:
    """One for each of `widths`, the sizes of their inputs. Their outputs start near each class's share."""
    networks = [
        [Layer.random(*sizes, rng) for sizes in pairwise((width, *hidden, classes))] for width in widths
    ]
    for *_, last in networks:
        last.bias[:] = -np.log(classes - 1)
    return networks


def train_ensemble(
    start: Sequence[Sequence[Layer]],
    lesson: Lesson,
    diversity: float,
    schedule: Schedule,
    rng: np.random.Generator,
) -> tuple[list[list[Layer]], list[float]]:
    """The layers of each network, which has ReLUs and a sigmoid output, and the loss of each epoch.

    The loss is the squared error, less `diversity` times each network's squared distance from the mean of all.
    Unlabelled examples join each batch in proportion to their number, but are never more than half of it.
    """
    networks = [[layer.astype(np.float32) for layer in layers] for layers in start]
    widths, outputs = (
        tuple(len(each[0].weights) for each in start),
        tuple(len(each.bias) for each in start[0]),
    )
    parameters = [array for layers in networks for layer in layers for array in (layer.weights, layer.bias)]
    count, spare = len(lesson.targets), len(lesson.unlabelled[0])
    inputs = [
        np.concatenate(both, dtype=np.float32) for both in zip(lesson.inputs, lesson.unlabelled, strict=True)
    ]
    targets = np.pad(lesson.targets, [(0, spare), (0, 0)]).astype(np.float32)
    weights = np.pad(lesson.weights, (0, spare)).astype(np.float32)
    step, adam, losses = _gradients(widths, outputs), Adam(parameters), []
    for epoch in track(range(schedule.epochs), "Training the networks"):
        total = 0.0
        for own in batches(count, rng):
            batch = np.append(
                own, count + rng.integers(max(spare, 1), size=len(own) * min(spare, count) // count)
            )
            turn = rng.integers(inputs[0].shape[2]) if lesson.rolls else 0
            noisy = [_offset(np.roll(each[batch], turn, axis=2), schedule.noise, rng) for each in inputs]
            loss, found = step(parameters, noisy, targets[batch], weights[batch], np.float32(diversity))
            gradients = [
                each.numpy() + schedule.decay * at for each, at in zip(found, parameters, strict=True)
            ]
            adam.step(gradients, schedule.rate_at(epoch))
            total += float(loss) * len(own)
        losses.append(total / count)
    return [[layer.astype(np.float64) for layer in layers] for layers in networks], losses


def diversities(outputs: Floats, labels: Ints) -> dict[str, float]:
    """Measures of (networks, examples, classes). All but the first are means over the pairs of networks."""
    right, pairs = outputs.argmax(axis=2) == labels, list(combinations(range(len(outputs)), 2))
    if not pairs:
        return {}
    first, second = np.array(pairs).T
    return {
        "negative_correlation": float(((outputs - outputs.mean(axis=0)) ** 2).sum(axis=2).mean() / 2),
        "disagreement": float((right[first] != right[second]).mean()),
        "double_fault": float((~right[first] & ~right[second]).mean()),
        "prediction_confidence": float((outputs[first] * outputs[second]).sum(axis=2).mean()),
    }


def _offset(segments: Floats, noise: float, rng: np.random.Generator) -> Floats:
    """Flattened, with each signal shifted as if its sensor sat a little differently."""
    offsets = noise * rng.standard_normal((*segments.shape[:2], 1), np.float32)
    return np.asarray((segments + offsets).reshape(len(segments), -1))


@lru_cache(maxsize=16)
def _gradients(widths: tuple[int, ...], outputs: tuple[int, ...]) -> Callable[..., Any]:
    """The loss of a batch and its gradients. It holds no state, so all fits of one shape share a trace."""
    keras, tf = import_keras(_PURPOSE), import_tensorflow(_PURPOSE)
    entries, units = [keras.Input((width,)) for width in widths], ["relu"] * (len(outputs) - 1) + ["sigmoid"]
    networks = [keras.Sequential([entry, *map(keras.layers.Dense, outputs, units)]) for entry in entries]
    each = 2 * len(outputs)

    def gradients(
        parameters: list[Any], inputs: list[Any], targets: Any, weights: Any, diversity: Any
    ) -> Any:
        with tf.GradientTape() as tape:
            tape.watch(parameters)
            answers = tf.stack(
                [
                    network.stateless_call(parameters[each * at : each * (at + 1)], [], inputs[at])[0]
                    for at, network in enumerate(networks)
                ]
            )
            error = tf.reduce_sum(weights[:, None] * (answers - targets) ** 2) / tf.reduce_sum(weights)
            spread = tf.reduce_sum(tf.reduce_mean((answers - tf.reduce_mean(answers, axis=0)) ** 2, axis=1))
            loss = (error - diversity * spread) / 2
        return loss / len(networks), tape.gradient(loss, parameters)

    signature = [
        [tf.TensorSpec(variable.shape) for network in networks for variable in network.trainable_variables],
        [tf.TensorSpec((None, width)) for width in widths],
        *map(tf.TensorSpec, [(None, outputs[-1]), (None,), ()]),
    ]
    return tf.function(gradients, input_signature=signature, autograph=False)  # type: ignore[no-any-return]
