"""HAPT's three kinds of walking as epochs of acceleration: multiset `pca`, and kernel CCA without labels."""

from dataclasses import replace

import numpy as np

from hartool import segment
from hartool.graph.stream import step_batches
from hartool.quantize.evaluator import FIXED
from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.crossvalidation import random_folds
from hartool.train.options import TrainOptions
from sections import Trainer, against, markdown, percent, public_set

_WALKS = ("WALKING", "WALKING_UPSTAIRS", "WALKING_DOWNSTAIRS")


def _shuffled(dataset: Dataset) -> tuple[int, float, float]:
    """The epochs, and the accuracy over five random folds of them in float and in fixed point."""
    dataset, options = pipeline.prepare(dataset, TrainOptions(segment="epochs"))
    estimator = pipeline.estimator_for(options)
    featurized, right = pipeline.featurize(dataset, options, estimator), np.zeros(2)
    setup = replace(featurized.setup, dataset=replace(dataset, recordings=dataset.recordings[::6]))
    for fold in random_folds(featurized, 5):
        fitted, test = pipeline.fit(estimator, fold.training), fold.test.segments
        truth = fold.test.labels(featurized.task)
        model = pipeline.assemble(pipeline.Featurized(setup, fold.training), fitted, hold_back=False)
        # There is no filter, so an epoch in counts is its samples in counts.
        samples = test.values.reshape(len(test.values), len(dataset.channels), -1).mT + model.encoding.zero
        fixed = step_batches(model.fixed.stages, None, model.encoding.counts(samples).mT, FIXED)[1][:, 0]
        right += (fitted.predict(test.values) == truth).sum(), (fixed == truth).sum()
    count = len(featurized.examples.labels)
    return count, *(right / count)


def table() -> str:
    dataset = public_set("hapt", classes=_WALKS, channels=("acc",))
    count, *rates = _shuffled(dataset)
    unseen, found = Trainer.of(dataset, segment="epochs").train("pca").test, segment(dataset, len(_WALKS))
    rows = [
        ["`pca`", "Five random folds", count, *map(percent, rates), *against(98.8, rates[1])],
        [
            "`pca`",
            "Official test subjects",
            unseen.n,
            percent(unseen.float_accuracy),
            percent(unseen.fixed_accuracy),
            "",
            "",
        ],
        *(
            [name, "Each subject apart", found.n, percent(rate), "host only", *against(76.7, rate)]
            for name, rate in (
                ("Kernel CCA", found.epoch_accuracy),
                ("With the neighbours' vote", found.accuracy),
            )
        ),
    ]
    return markdown(["Method", "Protocol", "Epochs", "Float", "Fixed", "Paper", "Lead"], rows, 2)
