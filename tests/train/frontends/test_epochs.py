from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hartool import predict, train_model
from hartool.errors import InputError
from hartool.ops.epochs import Epochs
from hartool.train.evaluation.bouts import bouts_of
from support.device import assert_bit_exact, emulated
from support.strides import GAITS, RATE_HZ, REST, STRIDE, STRIDES, strides


@cache
def gait_model():
    return train_model(strides(), segment="epochs")


def peaks(heights, distance=6, deviation=0.0):
    signal = np.zeros((60, 1))
    signal[list(heights), 0] = list(heights.values())
    epochs = Epochs(8, distance, (0,), 1.0, deviation)
    return (epochs.split(None, signal)[1].first + epochs.before).tolist()


def test_a_peak_is_high_enough_far_from_the_last_and_not_outdone_in_its_epoch():
    assert peaks({10: 2, 20: 0.9, 30: -2}) == [10, 30]
    assert peaks({10: 2, 13: 3, 30: 2, 33: 2}) == [13, 30]
    assert peaks({10: 2, 15: 3, 30: 2, 36: 2}) == [10, 30, 36]
    assert peaks({3: 2, 57: 2}) == []  # neither epoch lies within the recording
    assert peaks({10: 2, 30: 4}, deviation=1.0) == [30]


def test_there_is_an_epoch_for_each_stride_and_none_at_rest():
    dataset, epochs = strides(1, seed=1), gait_model().reference.segmenter
    found = epochs.split(None, dataset.recordings[0].samples)[1]
    planted = (REST + STRIDE // 2 + STRIDE * np.arange(STRIDES)) + (REST + STRIDE * STRIDES) * np.arange(3)[
        :, None
    ]
    np.testing.assert_allclose(found.first + epochs.before, planted.ravel()[:-1], atol=1)


def test_pca_learns_the_samples_of_epochs_and_the_device_agrees():
    model = gait_model()
    assert (model.training["model"], model.training["features"]) == ("pca", [])
    assert model.test.fixed_accuracy == model.test.agreement == 1
    counts = model.encoding.counts(strides(1, seed=1).recordings[0].samples)
    assert len(assert_bit_exact(emulated(model), model, counts, burst=32)) == 3 * STRIDES - 1


def test_epochs_take_features_too():
    model = train_model(strides(), "dpl", segment="epochs", features=["octaves", "jerk"])
    assert model.test.fixed_accuracy == 1


def test_runs_of_epochs_become_segments_and_a_rest_ends_one():
    table = predict(gait_model(), strides(1, order=(2, 0, 0, 1), seed=1), runs=True)
    assert table.label.tolist() == [GAITS[label] for label in (2, 0, 0, 1)]
    period = (REST + STRIDE * STRIDES) / RATE_HZ
    np.testing.assert_allclose(table.start_s, REST / RATE_HZ + period * np.arange(4), atol=0.3)
    np.testing.assert_allclose(table.end_s, period * np.arange(1, 5), atol=1.1)


def test_bouts_share_an_overlap_and_average_their_results():
    first = np.arange(0, 50, 10)
    bouts = bouts_of(first, first + 19, np.array([0, 0, 1, 0, 0]))
    assert (bouts.first.tolist(), bouts.last.tolist()) == ([0, 25, 35], [24, 34, 59])
    assert bouts.mean(np.arange(5)).tolist() == [0.5, 2, 3.5]
    none = np.empty(0, int)
    assert len(bouts_of(none, none, none).mean(none)) == 0


def test_data_without_peaks_or_with_too_long_an_epoch_is_refused():
    dataset = strides()
    still = tuple(replace(r, samples=np.ones_like(r.samples)) for r in dataset.recordings)
    with pytest.raises(InputError, match="no peak of motion"):
        train_model(replace(dataset, recordings=still), segment="epochs")
    with pytest.raises(InputError, match="the limit is 4,096"):
        train_model(dataset, segment="epochs", window=30)
    with pytest.raises(InputError, match="longer than every recording"):
        train_model(dataset, segment="epochs", window=100)
