"""The papers' figures on WISDM and on HAPT's twelve classes. `benchmarks/accuracy.py` has them in full."""

import pytest

from hartool import read_data, train_model
from hartool.train import pipeline
from hartool.train.crossvalidation import cross_validate, random_folds
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions
from support.needs import reference_data

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("name", "paper"), [("csc-dpl", 0.771), ("mcc-dpl", 0.784)])
def test_dictionary_pairs_beat_the_thesis_on_ten_folds_of_wisdm(name, paper):
    estimator = new_estimator(name, {"atoms": 8, "rounds": 10})
    featurized = pipeline.featurize(
        read_data(reference_data("wisdm"), task="features"), TrainOptions(), estimator
    )
    assert cross_validate(estimator, random_folds(featurized, 10)).accuracy > paper


def test_dbn_beats_the_thesis_on_hapts_twelve_classes():
    options = {"features": ["full", "quarters"], "settings": {"class_weight": "balanced"}, "aligned": True}
    figures = train_model(reference_data("hapt"), "dbn", **options).test
    assert figures.n == 3162
    assert figures.fixed_accuracy > 0.919
