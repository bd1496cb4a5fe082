"""HAPT's six basic classes on its official split. What is slow is computed once a process."""

from dataclasses import replace
from functools import cache

from hartool import read_data
from hartool.train import pipeline
from hartool.train.evaluation.scoring import measure
from hartool.train.frontends.windows import WindowsFrontEnd
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions
from support.needs import reference_data

_FEATURIZED = {}


@cache
def hapt_split():
    dataset, options = pipeline.prepare(read_data(reference_data("hapt"), task="basic"), TrainOptions())
    return pipeline.hold_out(dataset, options)


def hapt_featurized(estimator):
    key = estimator.features, estimator.learns_unlabelled
    if key not in _FEATURIZED:
        _FEATURIZED[key] = pipeline.featurize(hapt_split().training, TrainOptions(), estimator)
    return _FEATURIZED[key]


@cache
def hapt_model(name):
    """As `hartool train` makes it, but calibrated on a third of the training recordings, and with no refit."""
    estimator, split = new_estimator(name, WindowsFrontEnd().settings(TrainOptions()).get(name)), hapt_split()
    featurized = hapt_featurized(estimator)
    fitted = pipeline.fit(estimator, featurized.examples)
    fewer = replace(split.training, recordings=split.training.recordings[::3])
    model = pipeline.assemble(
        replace(featurized, setup=replace(featurized.setup, dataset=fewer)), fitted, hold_back=False
    )
    return replace(model, test=measure(model, split.test, split.protocol))
