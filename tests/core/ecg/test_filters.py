from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import freqz, medfilt

import hartool
from hartool.ecg.arithmetic import OCTAVE
from hartool.ecg.boundaries import Limits, delineate
from hartool.graph.stream import run
from hartool.ops.baseline import BaselineRemoval
from hartool.ops.low_pass import LowPass
from hartool.recording import UNLABELLED, Channel, Dataset, Recording
from support.ecg import ecg_model, simulate


@pytest.mark.parametrize("rate", [100, 104, 114, 128, 199, 250, 360, 512, 1000])
def test_the_low_pass_keeps_the_ecg_and_stops_both_mains_frequencies(rate):
    taps = LowPass.design(rate, max(rate // 100, 1)).taps
    gains = np.abs(freqz(taps, worN=[0, 5, 10, 20, 49.9, 50.1, 59.9, 60.1], fs=rate)[1])
    np.testing.assert_allclose(gains[:4], 1, atol=0.08)
    assert gains[4:].max() < 0.003


def test_the_low_pass_has_the_delay_that_it_states():
    low_pass = LowPass.design(500, 5)
    ramp = low_pass.step(None, np.arange(500.0)[:, None])[1][:, 0]
    np.testing.assert_allclose(ramp[20:], 5 * np.arange(20, 100) - low_pass.delay)


def test_the_baseline_is_that_of_two_centred_medians():
    baseline, signal = BaselineRemoval.design(114), simulate(1, 10, 114)[0]
    expected = signal - medfilt(medfilt(signal, 23), 69)
    delayed = baseline.step(None, signal[:, None])[1][baseline.delay :, 0]
    np.testing.assert_allclose(delayed[50:], expected[50 : len(delayed)])


def test_boundaries_enclose_the_waves_and_a_missing_p_wave_is_noticed():
    limits = Limits.at(360)
    clock = (np.arange(limits.length) - limits.peak) / 360

    def bump(centre, width, height):
        return height * np.exp(-0.5 * ((clock - centre) / width) ** 2)

    waves = [
        bump(-0.16, 0.02, 0.15) + bump(0, 0.012, 1) + bump(0.25, 0.04, 0.3),
        bump(0, 0.03, -1) + bump(0.3, 0.05, 0.3),
    ]
    found = delineate(np.array(waves), np.array([360, 360]), limits)
    np.testing.assert_allclose(clock[found.onset], [-0.03, -0.075], atol=0.006)
    np.testing.assert_allclose(clock[found.offset], [0.03, 0.075], atol=0.006)
    np.testing.assert_allclose(clock[found.t_end], [0.317, 0.383], atol=0.006)
    assert found.has_p.tolist() == [True, False]


def test_fs2_is_the_intervals_and_the_samples_that_the_thesis_names():
    graph = ecg_model(features=("fs2",), device_rate=360).reference
    clock, beats = np.arange(7200) / 360, np.array([2000, 2300, 2660, 3000])
    tone = np.sin(2 * np.pi * 15 * clock)  # the medians and the low-pass leave it alone
    values = run(replace(graph, stages=()), tone[:, None], at=beats).values[1]
    assert 2 ** ((values[1] - values[0]) / OCTAVE) == pytest.approx(360 / 300)
    seconds = np.concatenate([np.linspace(-0.05, 0.1, 9), np.linspace(0.15, 0.5, 9)])
    np.testing.assert_allclose(values[4:], np.sin(2 * np.pi * 15 * (clock[2300] + seconds)), atol=0.06)


@pytest.mark.slow
def test_the_adaptive_filter_rescues_beats_from_motion():
    recordings = []
    for seed in range(4):
        signal, beats, classes = simulate(seed, 90, 114)
        motion = np.convolve(np.random.default_rng(seed).normal(0, 0.3, len(signal)), np.hanning(7), "same")
        labels = np.full(len(signal), UNLABELLED)
        labels[beats] = ["NSV".index(name) for name in classes]
        samples = np.column_stack([1 + motion, signal + 0.6 * motion - 0.4 * np.roll(motion, 4)])
        recordings.append(Recording(f"run{seed}", samples, labels, str(seed)))
    data = Dataset(tuple(recordings), (Channel("acc_z", "g"), Channel("ecg", "mV")), 114.0, tuple("NSV"))
    plain, adapted = (hartool.train_model(data, reference=reference).test for reference in ((), ("acc",)))
    assert plain.fixed_accuracy < 0.6
    assert adapted.fixed_accuracy > 0.85
    assert adapted.agreement > 0.97
