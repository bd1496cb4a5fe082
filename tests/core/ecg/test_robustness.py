"""What happens to a real recording, done to a simulated one. All of it is in fixed point."""

import numpy as np
import pytest

from hartool.graph.stream import Results, Stream
from hartool.quantize.evaluator import FIXED, run_fixed
from support.ecg import simulate, template_model

RATE = 114
SIGNAL, BEATS, CLASSES = simulate(11, 90, RATE)
CLOCK = np.arange(len(SIGNAL)) / RATE


def results(signal, model=None):
    model = model or template_model()
    return Results.of(run_fixed(model.fixed, model.encoding.counts(signal[:, None])))


def assert_finds(found, beats, within=2):
    assert len(found) == len(beats)
    assert np.abs(found - beats).max() <= within


def accuracy(found):
    names = np.array(template_model().labels)[found.label]
    return (names == np.array(CLASSES)[: len(names)]).mean()


def outside(samples, start_s, end_s):
    return samples[(samples < start_s * RATE) | (samples > end_s * RATE)]


def test_every_beat_is_found_and_nearly_all_are_named():
    found = results(SIGNAL)
    assert_finds(found.sample, BEATS[:-1])  # the last one still waits for its successor
    assert accuracy(found) > 0.97


@pytest.mark.parametrize("gain", [-1, 0.3, 2])
def test_polarity_and_gain_change_neither_beats_nor_labels(gain):
    usual, changed = results(SIGNAL), results(SIGNAL * gain)
    assert changed.sample.tolist() == usual.sample.tolist()
    assert changed.label.tolist() == usual.label.tolist()


@pytest.mark.parametrize("level", [0, 1.5, 1000], ids=["zero", "offset", "rail"])
def test_a_flat_line_has_no_beats(level):
    assert len(results(np.full(45 * RATE, float(level)))) == 0


@pytest.mark.parametrize("rate", [100, 114, 250, 1000])
@pytest.mark.parametrize("mains_hz", [50, 59.9])
def test_mains_hum_as_large_as_the_beats_changes_nothing(rate, mains_hz):
    model, signal = template_model(device_rate=rate), simulate(11, 40, rate)[0]
    hum = np.cos(2 * np.pi * mains_hz * np.arange(len(signal)) / rate)
    usual, humming = results(signal, model), results(signal + hum, model)
    late = humming.sample > 0.2 * rate  # switching the hum on is a step
    assert_finds(humming.sample[late], usual.sample, within=rate / 90)
    assert (humming.label[late] == usual.label).mean() > 0.9


def test_baseline_wander_as_large_as_the_beats_costs_few_labels():
    found = results(SIGNAL + np.sin(2 * np.pi * 0.25 * CLOCK))
    assert_finds(found.sample, BEATS[:-1])
    assert accuracy(found) > 0.9


@pytest.mark.parametrize("clipped", [np.clip(SIGNAL, -0.3, 0.5), SIGNAL * 8], ids=["amplifier", "int16"])
def test_clipped_beats_are_still_found(clipped):
    assert_finds(outside(results(clipped).sample, 0, 5), outside(BEATS[:-1], 0, 5), within=0.15 * RATE)


@pytest.mark.parametrize(
    "off",
    [
        0 * CLOCK,
        0 * CLOCK + 1000,
        np.random.default_rng(0).normal(0, 0.01, len(CLOCK)),
        np.sin(100 * np.pi * CLOCK),
    ],
    ids=["flat", "rail", "noise", "hum"],
)
def test_a_lead_that_falls_off_gives_no_beats_and_recovers_at_once(off):
    found = results(np.where((CLOCK > 20) & (CLOCK < 65), off, SIGNAL))
    assert len(outside(found.sample, 20.2, 64.8)) == len(found)
    assert_finds(outside(found.sample, 19.7, 65.5), outside(BEATS[:-1], 19.7, 65.5))
    names, settled = np.array(template_model().labels)[found.label], (BEATS[:-1] > 70 * RATE).sum()
    assert (names[-settled:] == np.array(CLASSES)[-settled - 1 : -1]).mean() > 0.9


def test_it_follows_a_sudden_fall_to_a_sixth_of_the_height():
    found = results(SIGNAL * np.where(CLOCK < 30, 1, 1 / 6))
    assert_finds(outside(found.sample, 29, 38), outside(BEATS[:-1], 29, 38))


@pytest.mark.parametrize("bpm", [32, 120])
def test_the_heart_rate_is_unknown_at_first_and_then_follows_the_beats(bpm):
    signal, beats, _ = simulate(5, 60, RATE, bpm)
    found = results(signal)
    assert_finds(found.sample, beats[: len(found)])
    assert found.outputs["heart_rate"][0] == 0
    assert np.median(found.heart_rate) == pytest.approx(60 * RATE / np.diff(beats).mean(), rel=0.05)


def test_a_result_is_at_most_one_beat_late_and_a_pause_does_not_hold_it_back():
    model, beats = template_model(), BEATS[CLOCK[BEATS] < 20]
    signal = SIGNAL[: 30 * RATE].copy()
    signal[beats[-1] + 45 :] = signal[beats[-1] + 45]
    stream, counts = Stream(model.fixed, FIXED), model.encoding.counts(signal[:, None])
    given = np.array(
        [now + 8 for now in range(0, len(counts), 8) for _ in stream.push(counts[now : now + 8]).sample]
    )
    assert len(given) == len(beats)
    assert (given[:-1] - beats[1:]).max() < 0.45 * RATE
    assert given[-1] - beats[-1] < 2 * RATE
