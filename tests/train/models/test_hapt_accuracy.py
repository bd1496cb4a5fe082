"""Accuracy from raw samples, in fixed point, on HAPT's official test subjects."""

import pytest

from hartool.train.evaluation.scoring import measure
from support.device import firmware
from support.hapt import hapt_model, hapt_split
from support.needs import package

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["dpl", "pca", "dbn"])
def test_the_first_three_models_reach_96_percent_and_agree_with_float(name):
    figures = hapt_model(name).test
    assert (figures.n, figures.protocol) == (2877, "official test subjects 2, 4, 9, 10, 12, 13, 18, 20, 24")
    assert figures.fixed_accuracy >= 0.96
    assert figures.agreement >= 0.995


@pytest.mark.parametrize(
    ("name", "least"),
    [("csc-dpl", 0.965), ("hierarchical", 0.965), ("mcc-dpl", 0.965), ("hf-svm", 0.97), ("sam", 0.955)],
)
def test_the_papers_other_models_reach_their_marks(name, least):
    assert hapt_model(name).test.fixed_accuracy >= least


@pytest.mark.parametrize(("name", "least"), [("forest", 0.955), ("linear", 0.95), ("mlp", 0.958)])
def test_the_standard_models_reach_their_marks(name, least):
    assert hapt_model(name).test.fixed_accuracy >= least


def test_the_cnn_reaches_93_percent_in_32_kb_with_its_code():
    package("tensorflow")
    assert hapt_model("cnn").test.fixed_accuracy >= 0.93
    assert len(firmware(hapt_model("cnn")).model_range) <= 32_000


def test_the_svms_tables_fit_10_kb():
    stages = hapt_model("hf-svm").fixed.stages
    tables = [value for op in stages for key, value in vars(op).items() if key != "scale"]
    assert 2000 < sum(getattr(table, "nbytes", 0) for table in tables) < 10_000


def test_aligned_windows_are_those_of_the_publishers():
    assert measure(hapt_model("dpl"), hapt_split().test, hapt_split().protocol, aligned=True).n == 2996
