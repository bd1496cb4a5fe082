import numpy as np
import pytest

from hartool.train.learning.networks.dense import Layer, forward
from hartool.train.learning.networks.rbm import sigmoid, train_rbm
from hartool.train.models.dbn import DBN, _as_tanh
from support.motion import blobs


@pytest.mark.parametrize("visible", ["gaussian", "bernoulli"])
def test_pretraining_lowers_the_reconstruction_error_and_fine_tuning_the_loss(visible):
    values, labels = blobs(spread=0.3)
    network = DBN(visible=visible, pretraining=30, epochs=10, layers=(16, 8)).fit(values, labels)
    assert all(errors[-1] < 0.8 * errors[0] for errors in network.reconstruction_errors_)
    assert network.losses_[-1] < 0.5 * network.losses_[0]


def test_an_rbm_finds_the_classes_without_their_labels():
    values, labels = blobs(spread=0.3)
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    layer, _ = train_rbm(values, 8, 40, np.random.default_rng(0), gaussian=True)
    fired = sigmoid(values @ layer.weights + layer.bias)
    means = np.array([fired[labels == label].mean(axis=0) for label in range(3)])
    assert np.ptp(means, axis=0).max() > 0.8


def test_tanh_units_start_from_the_function_that_pretraining_found():
    rng = np.random.default_rng(0)
    stack = [
        Layer(rng.standard_normal(shape), rng.standard_normal(shape[1])) for shape in [(5, 4), (4, 3), (3, 2)]
    ]
    inputs = rng.standard_normal((10, 5))
    np.testing.assert_allclose(
        forward(_as_tanh(stack), "tanh", inputs)[-1], forward(stack, "sigmoid", inputs)[-1]
    )
