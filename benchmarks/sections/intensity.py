"""Whether a model knows walking at an intensity that it was not trained on, from DSADS's torso accelerometer."""

from dataclasses import replace

import numpy as np

from hartool.recording import Dataset
from hartool.train.data.selection import merge_classes
from hartool.train.data.splits import Split, split_dataset
from hartool.train.evaluation.scoring import measure
from hartool.train.options import TrainOptions
from sections import Trainer, markdown, percent, public_set

_WALKS = ("walking", "treadmill_flat", "treadmill_inclined")
_OTHERS = ("running", "jumping", "upstairs", "downstairs", "standing")
_MODELS = (("sam", {}), ("sam", {"clustering": "kmeans"}), ("dpl", {}), ("hf-svm", {}), ("tree", {}))


def _activities(dataset: Dataset, names: set[str]) -> Dataset:
    """The recordings of these activities, with all walking as one class."""
    kept = tuple(r for r in dataset.recordings if r.labels[0] >= 0 and dataset.classes[r.labels[0]] in names)
    return merge_classes(replace(dataset, recordings=kept), {"walk": _WALKS})


def table() -> str:
    dataset = public_set("dsads", channels=("torso_acc",), classes=_WALKS + _OTHERS)
    splits = [split_dataset(dataset, subjects) for subjects in ("1357", "2468")]
    # For each model and walk that is left out: that walk's recall, and the accuracy on what training had.
    rates = np.zeros((len(_MODELS), len(_WALKS), 2))
    for column, walk in enumerate(_WALKS):
        for split in splits:
            taught = {*_WALKS, *_OTHERS} - {walk}
            known = Split(
                _activities(split.training, taught), _activities(split.test, taught), split.protocol
            )
            trainer = Trainer(known, TrainOptions(segment="windows"))
            for row, (name, settings) in enumerate(_MODELS):
                model = trainer.train(name, settings)
                left_out = measure(model, _activities(split.test, {walk}), split.protocol)
                rates[row, column] += np.array([left_out.fixed_accuracy, model.test.fixed_accuracy]) / len(
                    splits
                )
    rows = [
        [", ".join([f"`{name}`", *settings.values()]), *map(percent, (*own[:, 0], *own.mean(axis=0)))]
        for (name, settings), own in zip(_MODELS, rates, strict=True)
    ]
    return markdown(["Model", "Outdoors", "Treadmill", "Inclined", "Mean", "Activities in training"], rows)
