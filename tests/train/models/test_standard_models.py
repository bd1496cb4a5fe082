"""What is particular to trees and to the CNN."""

import numpy as np

from hartool import train_model
from hartool.codegen.c import trees
from hartool.graph.stream import step_batches
from hartool.train.learning.networks.convolutional import Shape, keras_network, lower_network
from hartool.train.models import new_estimator
from support.cases.trees import forest_of_single_votes
from support.device import GCC, assert_bit_exact, emulated
from support.motion import motion, motion_model
from support.needs import package


def test_the_lowered_network_computes_what_keras_does():
    package("tensorflow")
    shape, rng = Shape(3, ((8, 5, 4), (4, 3, 2)), 5), np.random.default_rng(0)
    network, segments = keras_network(shape), rng.standard_normal((6, 3, 50))
    network.set_weights([rng.standard_normal(each.shape) for each in network.get_weights()])
    lowered = step_batches(lower_network(shape, network.get_weights()), None, segments)[1]
    np.testing.assert_allclose(lowered, network(segments.swapaxes(1, 2)), atol=1e-3)


def test_the_cnn_magnifies_motion_and_leaves_levels_alone():
    package("tensorflow")
    rng = np.random.default_rng(0)
    segments = rng.standard_normal((40, 3, 5)) * [[1], [0.1], [0]] + rng.standard_normal((40, 3, 1)) * [
        [0],
        [1],
        [0],
    ]
    fitted = new_estimator("cnn", {"epochs": 1, "filters": "3"}).fit(segments, np.arange(40) % 2)
    assert fitted.lower()[0].magnified == (0,)


def test_a_tree_computes_only_the_features_that_it_tests():
    describe, forest, _ = motion_model("tree").fixed.stages
    assert len(describe.features) == len(set(forest.trees.feature)) <= 3


def test_a_tree_that_cannot_split_still_runs():
    model = train_model(motion(), "tree", settings={"leaf_share": 0.5, "class_weight": "run:100"})
    assert_bit_exact(emulated(model), model, model.encoding.counts(motion(1).recordings[0].samples[:200]))


def test_a_forest_built_for_size_is_smaller_and_slower_and_gives_the_same_results(monkeypatch):
    monkeypatch.setattr(trees, "_GROUP", 100)  # so that it takes several functions
    samples, model = forest_of_single_votes()
    counts, costs = model.encoding.counts(samples[:40]), []
    for flag in ("-Os", "-O2"):
        device = emulated(model, cc=GCC, flags=[flag], counting=True)
        costs.append(
            (device.handshake.flash_bytes, assert_bit_exact(device, model, counts)["instructions"].mean())
        )
    assert costs[0][0] < costs[1][0] - 1000
    assert costs[0][1] > costs[1][1]
