"""MARCEL (Guo et al. 2016): a network for each modality, trained for diversity, then selected and stacked.

Unlike the paper, the hidden units are ReLUs in layers of a fixed width, training offsets and rotates windows at random,
and the lasso's loss is one softmax and not a logistic loss for each class. The lasso sees outputs for examples that
the networks have not yet learned, since a network can learn even noise by heart.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.errors import InputError
from hartool.graph import Graph, Op
from hartool.limits import MAX_FEATURES
from hartool.ops.activation import Activation
from hartool.ops.blocks import ALIGNMENT, Blocks
from hartool.ops.dense import Dense
from hartool.ops.flatten import Flatten
from hartool.ops.gravity import Gravity
from hartool.ops.standardize import Standardize
from hartool.recording import UNLABELLED, Channel
from hartool.train.data.channels.sensors import sensors, stem_and_axis
from hartool.train.examples import Examples
from hartool.train.learning.group_lasso import sparse_group_lasso
from hartool.train.learning.networks.dense import Layer, Schedule, forward
from hartool.train.learning.networks.ensemble import Lesson, diversities, new_networks, train_ensemble
from hartool.train.learning.networks.rbm import sigmoid
from hartool.train.learning.scaling import standardizer
from hartool.train.models import Classifier
from hartool.train.settings import setting

Modalities = dict[str, tuple[int, ...]]
"""The signals of each, by its name."""
_RIDGE = 0.01
_FINISH = 0.5
"""After the lasso, training goes on with all examples, for this share of the epochs and at this of the rate."""


@dataclass(kw_only=True, repr=False, eq=False)
class MARCEL(Classifier):
    """Given bare arrays, it takes each signal as a modality."""

    name = "marcel"
    features = None
    learns_unlabelled = True
    modalities: str = setting("kind", "What gets a network of its own.", choices=("kind", "sensor", "all"))
    layers: tuple[int, ...] = setting(
        (32, 32, 32), "Units in each hidden layer, rounded up to fours.", 1, 512
    )
    diversity: float = setting(0.7, "Lambda: the reward for differing from the other networks.", 0, 2)
    l1: float = setting(1e-3, "The lasso's penalty on each output of a network.", 0, 100)
    group: float = setting(0.02, "The lasso's penalty on each modality. More drops more of them.", 0, 100)
    epochs: int = setting(20, "Epochs of back-propagation.", 1, 100_000)
    rate: float = setting(0.003, "The first step size.", 1e-9, 1)
    noise: float = setting(0.5, "The random offset of each standardised signal in training.", 0, 100)
    roll: bool = setting(True, "Whether training rotates windows in time. Turn it off for one-off movements.")
    decay: float = setting(1e-3, "The weight of the L2 penalty.", 0, 100)

    def fit_examples(self, examples: Examples) -> Self:
        self._given = (
            _modalities(examples.dataset.channels, examples.graph, self.modalities),
            examples.values[examples.labels == UNLABELLED],
        )
        try:
            return super().fit_examples(examples)
        finally:
            del self._given

    def _fit(self, values: Floats, labels: Ints, rng: np.random.Generator) -> None:
        segments = values.reshape(len(values), -1, values.shape[-1])
        _, signals, self.length_ = segments.shape
        if signals * self.length_ > MAX_FEATURES:
            raise InputError(
                f"A segment has {signals * self.length_:,} values, and marcel takes up to {MAX_FEATURES:,}.",
                "Choose fewer --channels, a shorter --window or a lower --device-rate.",
            )
        alone: Modalities = {str(at): (at,) for at in range(signals)}
        given: tuple[Modalities, Floats] = getattr(self, "_given", (alone, segments[:0]))
        self.modalities_, unlabelled = given
        self.scaling_ = standardizer(segments.transpose(0, 2, 1).reshape(-1, signals))
        widths = [len(each) * self.length_ for each in self.modalities_.values()]
        self.networks_ = new_networks(
            widths, [_aligned(units) for units in self.layers], len(self.classes_), rng
        )
        self.losses_: list[float] = []
        held = _held_back(labels)
        self._train(segments[~held], labels[~held], unlabelled, 1.0, rng)
        if not held.any():
            held = ~held
        outputs, weights = self.network_outputs(segments[held]), self.class_weight_[labels]
        self.diversities_ = diversities(outputs, labels[held])
        groups = np.repeat(np.arange(len(outputs)), len(self.classes_))
        lasso = sparse_group_lasso(
            np.hstack(list(outputs)), labels[held], weights[held], groups, self.l1, self.group
        )
        chosen = lasso.weights.any(axis=1) | ~lasso.weights.any()  # with nothing to tell them apart, all stay
        self.kept_: list[int] = np.unique(groups[chosen]).tolist()

        self._train(segments, labels, unlabelled, _FINISH, rng)
        selected = np.hstack(list(self.network_outputs(segments))) * chosen
        self.stack_ = sparse_group_lasso(selected, labels, weights, groups, 0, 0, _RIDGE)

    def _train(
        self, segments: Floats, labels: Ints, unlabelled: Floats, share: float, rng: np.random.Generator
    ) -> None:
        """Go on training the networks, for this `share` of the epochs and at that of the rate."""
        targets, weights = np.eye(len(self.classes_))[labels], self.class_weight_[labels]
        rolls = self.roll and hasattr(self, "_given")  # a bare array need not be a stretch of time
        lesson = Lesson(self._inputs(segments), targets, weights, self._inputs(unlabelled), rolls)
        schedule = Schedule(math.ceil(share * self.epochs), share * self.rate, self.noise, self.decay)
        self.networks_, losses = train_ensemble(self.networks_, lesson, self.diversity, schedule, rng)
        self.losses_ += losses

    def _inputs(self, segments: Floats) -> list[Floats]:
        standard = (segments - self.scaling_.mean[:, None]) / self.scaling_.deviation[:, None]
        return [standard[:, signals] for signals in self.modalities_.values()]

    def network_outputs(self, values: Floats) -> Floats:
        """(modalities, examples, classes), from 0 to 1, of all networks, kept or not."""
        inputs = self._inputs(values.reshape(len(values), -1, self.length_))
        pairs = zip(self.networks_, inputs, strict=True)
        return np.array(
            [sigmoid(forward(each, "relu", own.reshape(len(own), -1))[-1]) for each, own in pairs]
        )

    def _scores(self, values: Floats) -> Floats:
        return np.asarray(
            np.hstack(list(self.network_outputs(values))) @ self.stack_.weights + self.stack_.bias
        )

    def lower(self) -> tuple[Op, ...]:
        """A dropped modality is not even read."""
        signals = [at for index in self.kept_ for at in list(self.modalities_.values())[index]]
        scaling = Standardize(
            *(np.repeat(each[signals], self.length_) for each in vars(self.scaling_).values())
        )
        depths = list(zip(*(self.networks_[index] for index in self.kept_), strict=True))
        classes = len(self.classes_)
        fusing = self.stack_.weights.reshape(-1, classes, classes)[self.kept_]
        fusing = np.pad(fusing, [(0, 0), (0, _aligned(classes) - classes), (0, 0)]).reshape(-1, classes)
        return (
            Flatten(tuple(signals)),
            scaling,
            *(_side_by_side(layers, relu=layers is not depths[-1]) for layers in depths),
            Activation("sigmoid"),
            Dense(fusing.T.copy(), self.stack_.bias),
        )

    def findings(self, classes: tuple[str, ...]) -> dict[str, Any]:
        names = list(self.modalities_)
        kept = [names[index] for index in self.kept_]
        found = {
            "modalities_kept": ", ".join(kept),
            "modalities_dropped": ", ".join(name for name in names if name not in kept),
            "diversity": self.diversities_,
        }
        return {key: value for key, value in found.items() if value}


def _held_back(labels: Ints) -> Mask:
    """The last quarter of each class, which is mostly other wearers than the rest. None if a class is too small."""
    held = np.zeros(len(labels), bool)
    if np.bincount(labels).min() >= 8:
        for label in np.unique(labels):
            members = np.flatnonzero(labels == label)
            held[members[-(len(members) // 4) :]] = True
    return held


def _aligned(width: int) -> int:
    return -(-width // ALIGNMENT) * ALIGNMENT


def _side_by_side(layers: Sequence[Layer], *, relu: bool) -> Blocks:
    """Zero weights bring each layer's first input and its outputs into line."""
    blocks, starts, start = [], [], 0
    for layer in layers:
        early, spare = start % ALIGNMENT, _aligned(len(layer.bias)) - len(layer.bias)
        blocks.append(
            Dense(np.pad(layer.weights.T, [(0, spare), (early, 0)]), np.pad(layer.bias, (0, spare)), relu)
        )
        starts.append(start - early)
        start += len(layer.weights)
    return Blocks(tuple(blocks), tuple(starts))


def _modalities(channels: Sequence[Channel], graph: Graph, by: str) -> Modalities:
    """Gravity goes with its accelerometer. Channels without a known kind go by their names, less any number."""
    split = [at for op in graph.filters if isinstance(op, Gravity) for at in op.signals]
    found: Modalities = {}
    for sensor in sensors(channels):
        stem = stem_and_axis(channels[sensor.indices[0]].name)[0] or sensor.kind
        kind = stem.rstrip("0123456789 ") or stem if sensor.kind == "other" else sensor.kind
        name = {"kind": kind, "sensor": stem, "all": "all"}[by]
        gravity = [signal for signal, at in enumerate(split, len(channels)) if at in sensor.indices]
        found[name] = (*found.get(name, ()), *sensor.indices, *gravity)
    return found
