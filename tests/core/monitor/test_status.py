"""The ready monitor in fixed point, on simulated signals."""

import numpy as np
import pytest

import hartool
from hartool.graph.stream import Results
from hartool.host.demo.heart import simulated_ecg
from hartool.monitor.watch import STATUSES
from hartool.quantize.evaluator import run_fixed

RATE = 128
MODEL = hartool.load_model("ecg-monitor")
CALM, BEATS, _ = simulated_ecg([("normal", 120)], RATE)
CLOCK = np.arange(len(CALM)) / RATE


def results(signal, model=MODEL):
    return Results.of(run_fixed(model.fixed, model.encoding.counts(signal[:, None])))


def statuses(found, start_s, end_s):
    """Those that a device shows at any time between the two."""
    changes = found.statuses
    first, stop = np.searchsorted(changes.known_at, [start_s * RATE, end_s * RATE])
    return {STATUSES[status] for status in [STATUSES.index("noisy"), *changes.status][first : stop + 1]}


def with_episode(kind, seconds):
    return simulated_ecg([("normal", 40), (kind, seconds), ("normal", 80)], RATE)[0]


@pytest.mark.parametrize(
    ("kind", "seconds", "known_after"),
    [
        ("bradycardia", 40, 15),
        ("tachycardia", 30, 8),
        ("af", 90, 40),
        ("ventricular_run", 4, 3),
        ("pause", 8, 4),
        ("noisy", 40, 8),
        ("lead_off", 30, 3),
    ],
)
def test_each_status_comes_and_goes(kind, seconds, known_after):
    found = results(with_episode(kind, seconds))
    assert statuses(found, 5, 40) == {"normal"}
    assert statuses(found, 40 + known_after, 39.5 + seconds) == {kind}
    assert statuses(found, 100 + seconds, 120 + seconds) == {"normal"}


@pytest.mark.parametrize("level", [0, 5, -1000, 1000])
def test_a_flat_or_railed_lead_is_off_and_never_a_pause(level):
    signal = with_episode("normal", 30)
    signal[40 * RATE : 70 * RATE] = level
    found = results(signal)
    assert statuses(found, 44, 70) == {"lead_off"}
    assert "pause" not in statuses(found, 0, 150)
    assert not ((found.sample > 40.3 * RATE) & (found.sample < 69.7 * RATE)).any()


def test_no_beat_is_reported_while_the_signal_is_unreadable():
    found = results(with_episode("noisy", 60))
    assert not ((found.sample > 45 * RATE) & (found.sample < 100 * RATE)).any()
    after = np.searchsorted(found.sample, 100 * RATE)
    assert (found.outputs["rr_ms"][after], found.heart_rate[after]) == (0, 0)
    assert found.outputs["quality"][after] < 70 < 95 < found.outputs["quality"][-1]


@pytest.mark.parametrize("hertz", [3, 4.5, 6])
def test_flutter_is_never_normal(hertz):
    signal, clock = with_episode("normal", 30), np.arange(30 * RATE) / RATE
    signal[40 * RATE : 70 * RATE] = np.sin(2 * np.pi * hertz * clock) * (1 + 0.2 * np.sin(clock))
    assert "normal" not in statuses(results(signal), 44, 70)


def test_a_stream_is_not_normal_before_its_first_beats():
    found = results(np.random.default_rng(0).normal(0, 0.02, 60 * RATE))
    assert (len(found), statuses(found, 0, 60)) == (0, {"noisy"})


def test_intervals_are_finer_than_a_sample():
    true_ms = np.diff(simulated_ecg([("normal", 60)], 2000)[1]) / 2
    found = results(simulated_ecg([("normal", 60)], 2000)[0][:: 2000 // 125][: 59 * 125])
    intervals = found.outputs["rr_ms"][1:] * RATE / 125
    assert np.abs(intervals - true_ms[: len(intervals)]).max() < 3


@pytest.mark.parametrize("gain", [0.1, -1, 8])
def test_gain_and_polarity_change_next_to_nothing(gain):
    signal, beats, classes = simulated_ecg([("normal", 20), ("ectopic", 100)], RATE)
    found = results(gain * signal)
    late = np.searchsorted(found.sample, beats[10] - 3)
    assert np.abs(found.sample[late:] - beats[10:][: len(found) - late]).max() <= 3
    assert len(found) - late >= len(beats) - 12
    assert np.mean(np.array(MODEL.labels)[found.label[late:]] == classes[10:][: len(found) - late]) > 0.97


@pytest.mark.parametrize("width_s", [0.045, 0.06])
def test_t_waves_that_tower_over_the_beats_are_no_beats(width_s):
    signal, beats, _ = simulated_ecg([("normal", 40)], RATE)
    clock = np.arange(len(signal)) / RATE
    found = results(
        signal + sum(2.6 * np.exp(-0.5 * ((clock - at / RATE - 0.27) / width_s) ** 2) for at in beats)
    )
    assert len(beats) - 3 <= len(found) <= len(beats)
    assert np.abs(found.sample[:, None] - beats).min(axis=1).max() <= 3
    assert not found.label.any()


def test_thresholds_move_the_status():
    signal = with_episode("bradycardia", 40)
    assert statuses(results(signal, hartool.set_thresholds(MODEL, slow=35)), 5, 160) == {"normal"}
    assert statuses(results(signal, hartool.set_thresholds(MODEL, fast=60)), 15, 40) == {"tachycardia"}


@pytest.mark.parametrize(
    ("off", "seconds"),
    [
        (0 * CLOCK, 1),
        (np.sin(100 * np.pi * CLOCK), 1),
        (np.random.default_rng(0).normal(0, 0.01, len(CLOCK)), 12),
    ],
    ids=["flat", "hum", "faint noise"],
)
def test_it_recovers_from_a_long_time_without_beats(off, seconds):
    found = results(np.where((CLOCK > 20) & (CLOCK < 65), off, CALM))
    assert not statuses(found, 24, 65) & {"normal", "bradycardia", "tachycardia"}
    later = BEATS[(65 + seconds < BEATS / RATE) & (BEATS / RATE < 118)]
    assert np.abs(later[:, None] - found.sample).min(axis=1).max() <= 2
    assert statuses(found, 68 + seconds, 120) == {"normal"}


@pytest.mark.parametrize("hertz", [0.25, 50, 59.9])
def test_wander_and_hum_as_large_as_the_beats_change_nothing(hertz):
    found = results(CALM + np.sin(2 * np.pi * hertz * CLOCK))
    assert np.abs(found.sample[-100:] - results(CALM).sample[-100:]).max() <= 1
    assert (statuses(found, 8, 120), found.label[-100:].any()) == ({"normal"}, False)


def test_it_follows_a_sudden_fall_to_a_sixth_of_the_height():
    found = results(CALM * np.where(CLOCK < 30, 1, 1 / 6))
    assert np.abs(BEATS[BEATS > 40 * RATE][:-2, None] - found.sample).min(axis=1).max() <= 2
