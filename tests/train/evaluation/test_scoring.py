"""One scorer serves every command, and says what its figures leave out."""

import re
from dataclasses import replace

import numpy as np
import pytest

import hartool as api
from hartool.recording import Dataset, Recording
from support.cli import hartool
from support.ecg import ecg_model, simulate, simulated_data, write_record
from support.motion import CHANNELS, RATE_HZ, activity, motion, motion_model, write_csv


def short_gestures(subjects=4):
    """Of each wearer's twelve gestures, only the first two outlast a window."""
    rng, recordings = np.random.default_rng(0), []
    for subject in range(subjects):
        plan = [(label, s) for at in range(12) for label, s in ((0, 8), (1 + at % 2, 4.5 if at < 2 else 1.5))]
        parts = [activity(label, round(s * RATE_HZ), rng) for label, s in plan]
        labels = np.repeat([label for label, _ in plan], list(map(len, parts)))
        recordings.append(Recording(f"s{subject}", np.vstack(parts), labels, str(subject)))
    return Dataset(tuple(recordings), CHANNELS, RATE_HZ, ("idle", "flick", "shake"))


@pytest.fixture(scope="module")
def gestures(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gestures")
    data, model, page = write_csv(short_gestures(), folder / "data"), folder / "m.hartool", folder / "r.html"
    return data, model, page, hartool("train", data, "--model", "linear", "-o", model, "--report", page)


def test_training_says_that_most_short_gestures_were_not_scored(gestures):
    trained = gestures[-1]
    assert re.search(r"Warning: .*say little of flick, shake.*2 of 12 stretches", trained.err)
    assert trained.out.index("Macro F1") < trained.out.index("Accuracy") < trained.out.index("Left out")


def test_the_report_is_not_green_and_draws_every_true_gesture(gestures):
    page = gestures[2].read_text("utf-8")
    assert '<header class="doubtful">' in page
    true_strip = page.split("<span>true</span>")[1].split("</svg>")[0]
    assert true_strip.count("<title>flick</title>") + true_strip.count("<title>shake</title>") == 12


@pytest.mark.parametrize("command", ["evaluate", "bench"])
def test_a_saved_model_gives_what_it_left_out(gestures, command):
    outcome = hartool(command, gestures[1], gestures[0], "--subjects", "0", "--json")
    coverage = outcome.json["test"]["coverage"]["per_class"]
    assert (coverage["flick"]["stretches"], coverage["flick"]["scored_stretches"]) == (6, 1)
    assert coverage["flick"]["left_out"] > 0.6 > 0.3 > coverage["idle"]["left_out"]
    assert "say little of flick, shake" in outcome.err


def test_compare_gives_what_it_left_out(gestures):
    outcome = hartool("compare", gestures[0], "--models", "naive-bayes", "--folds", "2", "--jobs", "1")
    assert "say little of flick, shake" in outcome.err
    assert "Left out" in outcome.out


def test_a_class_that_the_model_lacks_counts_as_left_out():
    test = api.evaluate(motion_model("dpl"), replace(motion(), classes=("rest", "walk", "swim")))
    assert test.coverage.per_class["swim"].left_out == 1
    assert test.coverage.left_out > 1 / 3


def with_missed_and_false_beats():
    """A fifth of each recording is flat, and the labels of another fifth are gone."""
    recordings = []
    for recording in simulated_data().recordings:
        samples, labels, fifth = recording.samples.copy(), recording.labels.copy(), len(recording.labels) // 5
        samples[fifth : 2 * fifth], labels[3 * fifth : 4 * fifth] = samples[fifth], -1
        recordings.append(replace(recording, samples=samples, labels=labels))
    return replace(simulated_data(), recordings=tuple(recordings))


@pytest.mark.parametrize("task", ["classes", "beats"])
def test_bench_and_evaluate_give_the_same_figures(task):
    model, data = (
        (ecg_model(), with_missed_and_false_beats()) if task == "beats" else (motion_model("dpl"), motion())
    )
    evaluated, benched = api.evaluate(model, data), api.bench(model, data)
    assert benched.device_accuracy == evaluated.fixed_accuracy
    assert benched.test == evaluated
    assert (evaluated.fixed_accuracy < 0.7) == (task == "beats")


def test_a_bench_that_stops_early_misses_no_later_beat():
    found = api.bench(ecg_model(), simulated_data(), limit=20)
    assert (found.test.detection.beats, found.test.detection.missed) == (20, 0)


def test_compare_counts_missed_and_false_beats():
    (entry,) = api.compare(with_missed_and_false_beats(), "naive-bayes", folds=2, jobs=1)
    assert 0.4 < entry.scores["subjects"].accuracy < 0.7


@pytest.mark.slow
def test_search_counts_missed_and_false_beats():
    found = api.search(with_missed_and_false_beats(), models="linear", trials=1, folds=2, jobs=1)
    assert 0.4 < found.best.score.accuracy < 0.7


def test_escape_beats_are_normal_in_our_figures_and_supraventricular_in_those_of_bxb(tmp_path):
    signal, beats, symbols = simulate(9, 60, 250)
    escapes = [at for at, symbol in enumerate(symbols) if symbol == "N"][20:25]
    write_record(tmp_path, "1", signal, beats, ["j" if at in escapes else s for at, s in enumerate(symbols)])
    api.save_model(ecg_model(), tmp_path / "m.hartool")
    test = hartool("evaluate", tmp_path / "m.hartool", tmp_path / "1", "--json").json["test"]
    assert test["bxb"]["S"]["support"] == test["aami"]["S"]["support"] + 5
    assert test["bxb"]["V"] == test["aami"]["V"]
    assert "de Chazal" in hartool("evaluate", tmp_path / "m.hartool", tmp_path / "1").out
