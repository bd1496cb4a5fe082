"""`--decimate`: the model takes the sensor's samples, and works on their means."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import hartool
from hartool.blocks import lazy
from hartool.errors import InputError
from hartool.graph.decimation import means
from hartool.graph.stream import Results
from hartool.modelfile import model_hash
from hartool.quantize.evaluator import run_fixed
from hartool.train.data.timing.resampling import resample
from support.gestures import GESTURES, gesture_model, gestures, uncounted, walks
from support.motion import motion


def fast(dataset):
    return resample(dataset, 100)


@cache
def model():
    return hartool.train_model(fast(motion()), "linear", decimate=4)


@pytest.mark.parametrize("decimation", range(2, 17))
def test_the_mean_of_counts_is_close_and_stays_a_sample(decimation):
    counts = np.random.default_rng(0).integers(-32768, 32768, (50 * decimation, 2)).astype(np.int16)
    counts[:decimation] = [-32768, 32767]
    found, exact = means(counts, decimation), means(counts.astype(float), decimation)
    assert -32768 <= found.min() <= found.max() <= 32767
    assert (np.abs(found - exact) <= 0.5 + 0.0005 * np.abs(exact)).all()


def test_it_takes_the_sensors_rate_and_counts_its_samples(tmp_path):
    hartool.save_model(model(), tmp_path / "m.hartool")
    opened = hartool.load_model(tmp_path / "m.hartool")
    assert (opened.signature.rate_hz, opened.fixed.segmenter.length) == (100, 64)
    assert model_hash(opened) != model_hash(replace(opened, fixed=replace(opened.fixed, decimation=2)))
    assert opened.test.fixed_accuracy > 0.95
    table = hartool.predict(opened, fast(motion(subjects=1)))
    np.testing.assert_allclose(table.end_s[:2], [2.56, 3.84], atol=0.011)
    np.testing.assert_allclose(table.start_s[:2], [0, 1.28], atol=0.011)


def test_cuts_are_the_same_in_a_long_recording():
    counts = model().encoding.counts(fast(motion(subjects=1)).recordings[0].samples)
    counts = np.tile(counts, (80, 1))
    at = np.arange(301, len(counts), 40_001)
    whole, long = (
        Results.of(run_fixed(model().fixed, each, at))
        for each in (counts, lazy(len(counts), lambda start, stop: counts[start:stop]))
    )
    np.testing.assert_array_equal(whole.columns, long.columns)
    assert ((at - whole.sample >= 0) & (at - whole.sample < 4)).all()


@pytest.mark.slow
def test_it_costs_less_and_is_bit_exact():
    data = fast(motion(subjects=1))
    found, plain = (
        hartool.bench(each, data) for each in (model(), hartool.train_model(fast(motion()), "linear"))
    )
    assert found.bit_exact == found.n == plain.n
    assert found.cost.instructions.per_second < 0.7 * plain.cost.instructions.per_second
    assert found.cost.instructions.per_second == pytest.approx(found.cost.instructions.mean / 1.28)


@pytest.mark.slow
def test_events_keep_their_times_and_steps_their_count():
    events = hartool.train_model(fast(gestures()), events=GESTURES, decimate=4)
    unseen = gestures(1, seed=1, first=8)
    found, wanted = hartool.predict(events, fast(unseen)), hartool.predict(gesture_model(), unseen)
    assert len(wanted) == 15 <= len(found) <= 16
    found = found.iloc[
        np.abs(np.subtract.outer(found.start_s.to_numpy(), wanted.start_s.to_numpy())).argmin(axis=0)
    ]
    assert [*found.label] == [*wanted.label]
    np.testing.assert_allclose(found[["start_s", "end_s"]], wanted[["start_s", "end_s"]], atol=0.3)
    steps, walk = hartool.train_model(fast(uncounted(walks())), count="walk", decimate=4), walks(1, 5, 9)
    counted = hartool.predict(steps, fast(uncounted(walk)))["count"].sum()
    assert counted == pytest.approx(walk.recordings[0].cycles.total, abs=2)
    for each, data in ((events, unseen), (steps, uncounted(walk))):
        hartool.bench(each, fast(data), burst=7).check()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decimate": 0}, "cannot be 0"),
        ({"decimate": 17}, "1 to 16"),
        ({"decimate": 2, "segment": "epochs"}, "for windows"),
    ],
)
def test_a_decimation_that_cannot_be_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        hartool.train_model(motion(), **options)
