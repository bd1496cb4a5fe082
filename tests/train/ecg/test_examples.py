from dataclasses import replace

import numpy as np
import pytest
import wfdb

from hartool.errors import InputError
from hartool.host.demo.heart import simulated_ecg
from hartool.train import pipeline
from hartool.train.crossvalidation import subject_folds
from hartool.train.data.labels import annotated
from hartool.train.ecg.examples import read_noise
from hartool.train.ecg.noise import noise_power, scaled, signal_power
from hartool.train.ecg.retiming import lendable, retimed
from hartool.train.options import TrainOptions
from support.ecg import ecg_model, simulate, simulated_data, write_record

N, S, V = range(3)


def write_noise(folder, samples):
    layout = {"fmt": ["16"] * 2, "adc_gain": [1000] * 2, "baseline": [0] * 2, "write_dir": str(folder)}
    wfdb.wrsamp("noise", 250, ["mV"] * 2, ["noise1", "noise2"], samples, **layout)


def test_only_the_first_half_of_noise_is_read_and_records_with_beats_are_not(tmp_path):
    samples = np.random.default_rng(0).uniform(-1, 1, (15_000, 2))
    samples[7500:] *= 3
    write_noise(tmp_path, samples)
    write_record(tmp_path, "beats", *simulate(1, 60))
    np.testing.assert_allclose(read_noise([str(tmp_path)], 250), samples[:7500].T, atol=1e-3)
    with pytest.raises(InputError, match="without labelled beats"):
        read_noise([str(tmp_path / "beats.hea")], 250)


def test_recorded_noise_changes_what_is_learned(tmp_path):
    write_noise(tmp_path, np.random.default_rng(0).normal(0, 0.3, (15_000, 2)))
    plain, noisy = ecg_model(), ecg_model(noise=(str(tmp_path),))
    assert (plain.training["recorded_noise"], noisy.training["recorded_noise"]) == (False, True)
    assert plain.reference.stages[0].mean.tolist() != noisy.reference.stages[0].mean.tolist()


def test_the_ratio_is_that_of_nst():
    """A QRS of 2 from peak to peak has the power of a sine of that size, and slow drift has none."""
    lead, clock = np.zeros(3600), np.arange(3600) / 360
    lead[180::360], lead[183::360] = 1.5, -0.5
    assert signal_power(lead, np.arange(180, 3600, 360), 360) == 0.5
    noise = np.sin(20 * np.pi * clock) + 9 * np.floor(clock)
    assert noise_power(noise, 360) == pytest.approx(0.5)
    assert scaled(noise, 0.5, 20, 360) == pytest.approx(noise / 10)


@pytest.mark.parametrize("label", [S, V])
@pytest.mark.parametrize("seed", range(4))
def test_a_made_up_rhythm_has_a_complex_under_each_label_and_its_ectopic_beats_are_early(label, seed):
    lender = simulated_data().recordings[0]
    signal, beats, _ = simulated_ecg([("normal", 200)])
    labels = np.full(len(signal), -1)
    labels[beats] = N
    calm, lent = (
        replace(lender, samples=signal[:, None], labels=labels),
        lendable(lender, V, 250) * (label == V),
    )
    made = retimed(calm, (N, label), lent, 150, 250, np.random.default_rng(seed))
    marks, lead = annotated(made), made.samples[:, 0]
    assert len(marks) == 150
    assert np.abs(lead[marks] - np.median(lead)).min() > 0.25
    ectopic, intervals = made.labels[marks[1:]] == label, np.diff(marks)
    assert ectopic.any() or label == S
    assert intervals[ectopic].sum() <= 0.9 * ectopic.sum() * intervals[~ectopic].mean()


@pytest.mark.slow
def test_no_fold_learns_from_beats_that_its_test_subjects_lent():
    dataset, options = pipeline.prepare(simulated_data(240), TrainOptions())
    featurized = pipeline.featurize(dataset, options, pipeline.estimator_for(options))
    examples = featurized.examples
    assert ((examples.lenders >= 0) & (examples.lenders != examples.recordings)).any()
    for fold in subject_folds(featurized):
        (tested,) = {recording.subject for recording in fold.test.dataset.recordings}
        used = {*fold.training.recordings, *fold.training.lenders} - {-1}
        assert {dataset.recordings[at].subject for at in used} == {r.subject for r in dataset.recordings} - {
            tested
        }
