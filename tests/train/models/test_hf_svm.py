import numpy as np
import pytest

from hartool import quantize_model
from hartool.train.models.hf_svm import HardwareFriendlySVM
from support.motion import blobs, motion, motion_model


def rings(seed):
    """Two features hold a ring inside a ring, and ten hold noise."""
    rng = np.random.default_rng(seed)
    labels, angle = np.arange(600) % 2, rng.uniform(0, 2 * np.pi, 600)
    ring = (1 + 2 * labels)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.column_stack(
        [ring + 0.2 * rng.standard_normal((600, 2)), rng.standard_normal((600, 10))]
    ), labels


def test_it_keeps_to_its_budget_and_its_box_and_has_no_bias():
    _, kernel, dense = HardwareFriendlySVM(vectors=7, box=0.5, steps=50).fit(*blobs()).lower()
    assert len(kernel.vectors) == 7
    assert np.abs(dense.weights).max() == pytest.approx(0.5)
    assert not dense.bias.any()


def test_with_room_for_all_examples_they_are_the_vectors():
    values, labels = blobs(count=10)
    standardize, kernel, _ = HardwareFriendlySVM(steps=0).fit(values, labels).lower()
    np.testing.assert_allclose(kernel.vectors, standardize.apply(values), atol=0.004)


def test_descent_weighs_down_useless_features_and_beats_k_means():
    still, moved = (HardwareFriendlySVM(vectors=12, steps=n, noise=0.1).fit(*rings(0)) for n in (0, 500))
    assert moved.score(*rings(1)) > 0.97 > still.score(*rings(1))
    weights = rings(0)[0].std(axis=0) / moved.standardize_.deviation
    assert weights[:2].min() > 2 * weights[2:].max()


def test_fewer_bits_hold_inputs_vectors_and_coefficients():
    *_, kernel, dense, _ = quantize_model(motion_model("hf-svm"), motion(), bits=4).fixed.stages
    assert (kernel.bits, kernel.vectors.min(), kernel.vectors.max(), np.abs(dense.weights).max()) == (
        4,
        -8,
        7,
        7,
    )
