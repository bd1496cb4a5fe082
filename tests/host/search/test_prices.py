"""The estimates that steer a search."""

from dataclasses import replace

import numpy as np
import pytest

from hartool.codegen.targets import TARGETS
from hartool.host.search import jobs
from hartool.host.search.budget import RESOURCES, Budget
from hartool.host.search.families import FAMILIES
from hartool.host.search.pool import FeaturePool, Pools
from hartool.host.search.proposals import Proposer
from hartool.host.search.signals import SignalChoice
from hartool.host.search.trial import Candidate
from hartool.train.data.splits import fold_dataset
from hartool.train.features.separation import Separation
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions
from support.motion import motion

OPTIONS = TrainOptions(model="linear", segment="windows", window=5.12)


@pytest.fixture(scope="module")
def pool():
    return FeaturePool(motion(), OPTIONS, fold_dataset(motion(), 2), Budget({}), 1)


@pytest.mark.parametrize(
    "candidate", [Candidate("linear", base="lean"), Candidate("mlp", (("epochs", 1),), "full", 40)]
)
def test_an_estimate_is_near_what_the_emulator_measures(pool, candidate):
    proposer = Proposer(Pools([SignalChoice()], lambda _: pool), [candidate.model], OPTIONS, Budget({}))
    columns = pool.columns(candidate.base, candidate.selected)
    found = jobs.measure(
        proposer.estimator(candidate), pool.featurized, columns, TARGETS["cortex-m4"], Budget({})
    )
    measured = jobs.cost_from(found["cost"]).amounts
    assert proposer.estimate(candidate) == pytest.approx([measured[name] for name in RESOURCES], rel=0.3)


def test_a_fold_selects_features_without_its_test_subjects(pool):
    fold, before = pool.folds[0], pool.columns("", 5, 0)
    spoiled = FeaturePool(motion(), OPTIONS, fold_dataset(motion(), 2), Budget({}), 1)
    examples = fold.learnable.examples
    examples = replace(examples, values=np.where(fold.learned[:, None], examples.values, 0))
    spoiled.folds[0] = replace(fold, learnable=replace(fold.learnable, examples=examples))
    assert spoiled.columns("", 5, 0) == before


def test_selection_keeps_to_the_budget():
    tight = FeaturePool(motion(), OPTIONS, fold_dataset(motion(), 2), Budget({"instructions": 5000}), 1)
    chosen = tight.columns("", 256)
    assert len(chosen) > 5
    assert tight.estimate(chosen)[0] <= 5000


def test_a_copy_of_a_chosen_feature_gains_less_than_a_weaker_new_one():
    rng, labels = np.random.default_rng(0), np.arange(600) % 2
    strong, weak = (gap * labels + rng.standard_normal(600) for gap in (2, 1))
    separation = Separation(np.column_stack([strong, 3 * strong, weak, rng.standard_normal(600)]), labels, 2)
    assert separation.gains().argmax() in (0, 1)
    separation.add(0)
    assert separation.gains().argmax() == 2


@pytest.mark.parametrize("name", FAMILIES)
def test_every_setting_that_is_tried_is_allowed(name):
    for setting, values in {**FAMILIES[name].sizes, **FAMILIES[name].others}.items():
        for value in values:
            assert getattr(new_estimator(name, {setting: value}), setting) == value
