from dataclasses import replace

import numpy as np
import pytest

import hartool
from hartool.errors import InputError
from hartool.recording import Recording
from support.cli import hartool as command
from support.gestures import GESTURES, gestures, uncounted, walks
from support.motion import write_csv
from support.wearers import CLASSES, newcomer, unlabelled, wearer_model, wearers


def noise_like(dataset):
    samples = dataset.recordings[0].samples
    noise = samples.mean(axis=0) + samples.std(axis=0) * np.random.default_rng(0).standard_normal(
        (2000, samples.shape[1])
    )
    return replace(dataset, recordings=(Recording("noise", noise, np.full(len(noise), -1)),))


@pytest.mark.parametrize("name", ["hf-svm", "dpl", "forest", "hierarchical"])
def test_noise_and_a_new_activity_are_unknown(name):
    model = wearer_model(name, novelty=0.05)
    table = hartool.predict(model, noise_like(newcomer()))
    assert (table["label"] == "unknown").mean() > 0.95
    assert ((table["novelty"] >= 100) == (table["label"] == "unknown")).all()
    assert hartool.evaluate(model, newcomer(CLASSES)).novelty.foreign["stir"] > 0.9


@pytest.mark.slow
def test_a_network_says_when_its_layer_lets_noise_through(caplog):
    model = hartool.train_model(wearers(), "cnn", novelty=0.05)
    assert 0.5 < (hartool.predict(model, noise_like(newcomer()))["label"] == "unknown").mean() < 0.95
    assert "of made-up noise" in caplog.text


@pytest.mark.parametrize("share", [0.05, 0.3])
def test_it_gives_up_about_the_share_asked_for_on_unseen_people(share):
    model = hartool.train_model(wearers(24, seconds=10), "linear", novelty=share)
    found = hartool.evaluate(model, wearers(40, seconds=10, seed=5, first=50))
    assert share / 2 < found.novelty.known < share * 1.6
    assert found.agreement > 0.98


@pytest.mark.parametrize("labels", ["none", "one"])
def test_one_class_or_none_gives_an_anomaly_detector(labels, tmp_path):
    normal = unlabelled(wearers()) if labels == "none" else wearers(30, ("bounce",))
    model, report = tmp_path / "model.hartool", tmp_path / "report.html"
    trained = command(
        "train", write_csv(normal, tmp_path / "data"), "--novelty", 0.05, "-o", model, "--report", report
    )
    assert trained.code == 0, trained.err
    assert "untested" in trained.out
    assert "false alarms on" in report.read_text("utf-8")
    detector = hartool.load_model(model)
    assert (detector.task, detector.classes) == ("anomalies", ("normal" if labels == "none" else "bounce",))
    assert hartool.evaluate(detector, newcomer(("stir",))).novelty.foreign == {"stir": 1.0}
    assert hartool.evaluate(detector, unlabelled(wearers(10, ("bounce",), seed=3))).novelty.known < 0.3


def test_an_event_unlike_any_is_reported_as_unknown():
    model = hartool.train_model(gestures(), events=GESTURES, novelty=0.05)
    unseen = gestures(1, seed=1, first=8)
    assert hartool.evaluate(model, unseen).events.f1 > 0.85
    (recording,) = unseen.recordings
    shaken = recording.samples + 0.12 * np.random.default_rng(0).standard_normal(recording.samples.shape)
    shaken = replace(unseen, recordings=(replace(recording, samples=shaken),))
    table = hartool.predict(model, shaken)
    assert len(table) > 3
    assert (table["label"] == "unknown").mean() >= 0.7
    summary = hartool.predict(model, shaken, summary="hour").set_index("label")
    assert (list(summary.index), summary["events"]["unknown"]) == (
        [*GESTURES, "unknown"],
        (table["novelty"] >= 100).sum(),
    )


def test_unknown_motion_is_not_counted():
    model, (walk,) = (
        hartool.train_model(uncounted(walks()), count="walk", novelty=0.05),
        walks(1, seed=1).recordings,
    )
    violent = replace(
        walk, samples=walk.samples.mean(axis=0) + 2.5 * (walk.samples - walk.samples.mean(axis=0))
    )
    usual, odd = (
        hartool.predict(model, replace(walks(), recordings=(each,)))["count"].sum()
        for each in (walk, violent)
    )
    assert odd < 10 < 45 < usual


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (wearers(), {"novelty": 0}, "--novelty cannot be 0"),
        (wearers(), {"novelty": 5}, "--novelty cannot be 5"),
        (wearers(), {"novelty": float("nan")}, "--novelty cannot be nan"),
        (unlabelled(wearers()), {"novelty": 0.05, "model": "dpl"}, "takes no --model"),
        (wearers(classes=("run",)), {}, "add --novelty"),
    ],
)
def test_what_makes_no_sense_is_refused(data, options, message):
    with pytest.raises(InputError, match=message):
        hartool.train_model(data, **options)


def test_too_little_data_for_the_limit_draws_a_warning(caplog):
    hartool.train_model(wearers(3, seconds=6), "linear", novelty=0.01)
    assert "could be held back" in caplog.text
