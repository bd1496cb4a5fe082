"""`marcel` against one network on all channels, and against the best network on one modality, on unseen subjects."""

from dataclasses import replace

import numpy as np

from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.crossvalidation import streamed
from hartool.train.data.selection import subjects_of
from hartool.train.data.splits import split_dataset
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions
from sections import Trainer, markdown, percent, public_set

_FOLDS = 4


def row(name: str, dataset: Dataset) -> list[str]:
    """Without the diversity term, each network learns as it would alone."""
    subjects, right, count = subjects_of(dataset), [], 0
    for fold in range(_FOLDS):
        trainer = Trainer(split_dataset(dataset, subjects[fold::_FOLDS]), TrainOptions(segment="windows"))
        featurized = trainer.featurized("marcel")
        test = streamed(featurized, trainer.split.test)
        values, truth = test.segments.values, test.labels(featurized.task)
        whole, apart, single = (
            pipeline.fit(new_estimator("marcel", settings), featurized.examples)
            for settings in ({}, {"diversity": 0.0}, {"modalities": "all"})
        )
        fewer = replace(trainer.split.training, recordings=trainer.split.training.recordings[::5])
        calibrated = replace(featurized, setup=replace(featurized.setup, dataset=fewer))
        fixed = trainer.test(pipeline.assemble(calibrated, whole, hold_back=False))
        answers = [each.predict(values) for each in (whole, apart, single)]
        answers += list(apart.network_outputs(values).argmax(axis=2))
        right.append([fixed.fixed_accuracy * fixed.n, *((each == truth).sum() for each in answers)])
        count += fixed.n
    fixed, whole, without, single, *alone = np.sum(right, axis=0) / count
    best = f"{percent(max(alone))} ({list(apart.modalities_)[np.argmax(alone)]})"
    return [name, *map(percent, (whole, fixed, without, single)), best]


def table() -> str:
    sets = {
        "MHEALTH, 6 classes": public_set("mhealth", task="marcel"),
        "DSADS, 19 classes": public_set("dsads"),
    }
    headings = ["Data", "`marcel`, float", "Fixed", "Without diversity", "One network", "Best modality"]
    return markdown(headings, [row(name, dataset) for name, dataset in sets.items()])
