from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from hartool.codegen.c.generate import generate
from hartool.codegen.targets import find_target
from hartool.errors import InputError
from hartool.recording import UNLABELLED, Channel
from hartool.train import pipeline
from hartool.train.learning.group_lasso import sparse_group_lasso
from hartool.train.learning.networks.ensemble import diversities
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions
from support.motion import CLASSES, blobs, motion
from support.needs import package

GYROSCOPE = tuple(Channel(f"gyro_{axis}", "rad/s") for axis in "xyz")

pytestmark = pytest.mark.slow


@cache
def featurized(noise=True):
    """An accelerometer, and a gyroscope that gives pure noise. A fourth activity has no label."""
    dataset, rng = motion(classes=(*CLASSES, "sprint")), np.random.default_rng(0)
    recordings = tuple(
        replace(
            r,
            samples=np.hstack([r.samples, rng.standard_normal((len(r.samples), 3 * noise))]),
            labels=np.where(r.labels == 3, UNLABELLED, r.labels),
        )
        for r in dataset.recordings
    )
    dataset = replace(
        dataset, classes=CLASSES, recordings=recordings, channels=dataset.channels + GYROSCOPE * noise
    )
    return pipeline.featurize(dataset, TrainOptions(), new_estimator("marcel"))


@cache
def fitted(noise=True, unlabelled=True, **settings):
    package("tensorflow")
    examples = featurized(noise).examples
    return pipeline.fit(
        new_estimator("marcel", {"epochs": 8, **settings}), examples if unlabelled else examples.labelled
    )


def spread(estimator):
    """Of the networks' outputs on the windows that have no label."""
    examples = featurized().examples
    unlabelled = examples.where(examples.labels == UNLABELLED)
    return diversities(estimator.network_outputs(unlabelled.values), unlabelled.labels)[
        "negative_correlation"
    ]


def test_the_loss_falls():
    assert fitted().losses_[-1] < fitted().losses_[0] / 2


def test_a_modality_of_pure_noise_is_dropped_and_costs_no_flash():
    findings = fitted().findings(())
    assert (findings["modalities_kept"], findings["modalities_dropped"]) == ("accelerometer", "gyroscope")
    sources = [
        generate(
            pipeline.assemble(featurized(noise), fitted(noise), 8, hold_back=False), find_target("portable")
        ).files
        for noise in (True, False)
    ]
    assert sources[0]["model.c"].count("= sample[") == 3
    assert len(sources[0]["model_params.h"]) == pytest.approx(len(sources[1]["model_params.h"]), rel=0.02)


def test_without_the_group_penalty_the_noise_is_kept():
    assert "modalities_dropped" not in fitted(group=0.0, l1=0.0).findings(())


def test_lambda_makes_the_networks_differ():
    assert spread(fitted()) > 1.05 * spread(fitted(diversity=0.0))


def test_unlabelled_windows_raise_the_diversity_where_they_lie():
    assert spread(fitted()) > 1.05 * spread(fitted(unlabelled=False))


def test_the_measures_of_diversity():
    outputs = np.eye(2)[np.array([[0, 0, 1, 1], [0, 1, 1, 1]])]
    expected = {
        "negative_correlation": 1 / 16,
        "disagreement": 0.25,
        "double_fault": 0.5,
        "prediction_confidence": 0.75,
    }
    assert diversities(outputs, np.zeros(4, int)) == expected


def test_the_lasso_drops_groups_and_single_coefficients_and_without_them_is_logistic_regression():
    values, labels = blobs(width=3, spread=1)
    values = np.hstack([values, np.random.default_rng(1).standard_normal((len(values), 5))])
    weights, groups = np.ones(len(labels)), np.arange(8) // 4
    used = sparse_group_lasso(values, labels, weights, groups, 0.04, 0.05).weights.any(axis=1)
    assert used[:3].any()
    assert not used[3:].any()
    assert (
        sparse_group_lasso(values, labels, weights, groups, 0, 0.1).weights.any(axis=1).tolist()
        == [1] * 4 + [0] * 4
    )
    ridge = sparse_group_lasso(values, labels, weights, groups, 0, 0, 0.05)
    peer = LogisticRegression(C=1 / (0.05 * len(labels)), tol=1e-8).fit(values, labels)
    np.testing.assert_allclose(ridge.weights.T, peer.coef_, atol=0.005)


def test_too_large_a_segment_is_refused_before_training():
    with pytest.raises(InputError, match="takes up to 4,096"):
        new_estimator("marcel").fit(np.zeros((4, 9, 500)), [0, 0, 1, 1])
