"""`sam` and multiset `pca`: the models that cut a class into clusters."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from hartool.graph.stream import step_chain
from hartool.train.learning.quadratic import homogeneous
from hartool.train.models.pca import ClassPCA
from hartool.train.models.sam import SAM
from support.motion import blobs


def whitened(fitted, values):
    return fitted.standardize_.apply(values) @ fitted.whitener_


@pytest.mark.parametrize("clustering", ["gmm", "kmeans"])
def test_sam_finds_planted_clusters(clustering):
    values, clusters = blobs(classes=6, spread=0.1)
    fitted = SAM(clustering=clustering, clusters=3, ridge=1.0).fit(values, clusters // 3)
    white = whitened(fitted, values)
    planted = np.array([white[clusters == cluster].mean(axis=0) for cluster in range(6)])
    assert cdist(planted, np.vstack(fitted.centres_)[:, :-1]).min(axis=1).max() < 0.01


def test_sams_residual_is_the_least_expected_error_over_its_noisy_centres():
    values, labels = blobs()
    fitted, rng = SAM(clusters=2, constant=1.0).fit(values, labels), np.random.default_rng(0)
    centres, target = fitted.centres_[0], homogeneous(whitened(fitted, values[:1]))[0]
    noise = rng.standard_normal((20_000, *centres.shape)) * np.sqrt(fitted.noise_[0] / len(target))[:, None]
    draws = (centres + noise).transpose(0, 2, 1).reshape(-1, 2)
    least = np.linalg.lstsq(draws, np.tile(target, 20_000))[1][0] / 20_000
    assert -fitted.class_scores(values[:1])[0, 0] == pytest.approx(least, rel=0.02)


def test_several_sets_a_class_separate_what_one_cannot():
    corners = np.array([[1, 1], [-1, -1], [1, -1], [-1, 1]]).repeat(50, axis=0)
    values, labels = corners + 0.1 * np.random.default_rng(0).standard_normal((200, 2)), np.arange(200) // 100
    one, two = (ClassPCA(sets=sets).fit(values, labels) for sets in (1, 2))
    assert one.score(values, labels) < 0.8
    assert two.score(values, labels) == 1
    assert np.array_equal(step_chain(two.lower(), None, values)[1].argmax(axis=1), labels)


def test_a_set_costs_its_components_and_two_rows():
    assert len(ClassPCA(components=3).fit(*blobs(width=40)).lower()[1].bias) == 3 * (3 + 2)
