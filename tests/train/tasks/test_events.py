from dataclasses import replace

import numpy as np
import pytest

import hartool
from hartool.errors import InputError
from hartool.host.device import opening
from hartool.recording import UNLABELLED
from hartool.train.data.labels import labelled_runs
from hartool.train.data.selection import piece_of
from hartool.train.events.truth import NO_EVENT, Events, pair
from support.cli import hartool as run
from support.gestures import GESTURES, as_clips, gesture_model, gestures
from support.motion import RATE_HZ, write_csv
from support.needs import reference_data

UNSEEN = gestures(2, seed=1, first=8)


def true_events(recording):
    return [
        (a / RATE_HZ, b / RATE_HZ, GESTURES[recording.labels[a]])
        for a, b in labelled_runs(recording.labels)
        if recording.labels[a] < 3
    ]


def test_predict_gives_one_row_for_each_gesture_and_none_between():
    recording = UNSEEN.recordings[0]
    table = hartool.predict(gesture_model(), replace(UNSEEN, recordings=(recording,)))
    truth = true_events(recording)
    assert len(table) == len(truth) == 15
    for row, (start, end, label) in zip(table.itertuples(), truth, strict=True):
        assert row.label == label
        assert start < (row.start_s + row.end_s) / 2 < end
        assert row.end_s - row.start_s == pytest.approx(end - start, abs=0.4)


def test_an_event_at_either_end_of_a_file_is_found_within_it():
    start, end, label = true_events(UNSEEN.recordings[0])[1]
    piece = piece_of(UNSEEN.recordings[0], round(start * RATE_HZ) - 3, round(end * RATE_HZ) + 3, RATE_HZ)
    (row,) = hartool.predict(gesture_model(), replace(UNSEEN, recordings=(piece,))).itertuples()
    assert row.label == label
    assert piece.start_s <= row.start_s < row.end_s <= end + 0.13


def test_a_hit_is_near_has_the_class_and_is_the_first():
    events = Events(np.array([100, 300, 500]), np.array([149, 349, 549]), np.array([0, 1, 0]))
    middles, labels = np.array([94, 95, 120, 320, 355, 520, 900]), np.array([0, 0, 0, 0, 1, 1, 0])
    paired = pair(events, middles, labels, rate_hz=10)
    assert paired.event.tolist() == [NO_EVENT, 0, NO_EVENT, 1, NO_EVENT, 2, NO_EVENT]
    assert paired.hit.tolist() == [False, True, False, False, False, False, False]


def test_the_figures_count_what_is_missed_confused_and_false():
    recording = UNSEEN.recordings[0]
    labels, (lost, renamed, *_) = (
        recording.labels.copy(),
        [s for s in labelled_runs(recording.labels) if recording.labels[s[0]] == 0],
    )
    labels[slice(*lost)], labels[slice(*renamed)], labels[5:15] = UNLABELLED, 1, 2
    events = hartool.evaluate(
        gesture_model(), replace(UNSEEN, recordings=(replace(recording, labels=labels),))
    ).events
    assert (events.n, events.missed, events.false) == (15, 2, 2)
    assert events.recall == events.precision == events.f1 == 13 / 15
    assert events.false_per_hour == pytest.approx(2 * 3600 * RATE_HZ / len(labels))
    assert [(each.missed, each.false) for each in events.per_class.values()] == [(0, 2), (1, 0), (1, 0)]
    assert 0 < events.delay_s < 2


def test_the_device_has_the_same_figures_and_json_has_them_for_each_class(tmp_path):
    hartool.save_model(gesture_model(), model := tmp_path / "m.hartool")
    folder = write_csv(UNSEEN, tmp_path / "data")
    evaluated, benched = (run(command, model, folder, "--json").json for command in ("evaluate", "bench"))
    assert benched["test"] == evaluated["test"]
    assert benched["bit_exact"] == benched["n"] == 30
    events = evaluated["test"]["events"]
    for each in (events, *map(events["per_class"].get, GESTURES)):
        assert {"n", "recall", "precision", "f1", "false_per_hour", "delay_s"} <= each.keys()


@pytest.fixture
def idle():
    rng = np.random.default_rng(0)
    quiet = replace(
        UNSEEN.recordings[0],
        samples=[0.1, -0.2, 0.95] + 0.01 * rng.standard_normal((900, 3)),
        labels=np.full(900, UNLABELLED),
    )
    return replace(UNSEEN, recordings=(quiet,))


def test_a_day_without_events_measures_the_false_ones(idle, caplog):
    events = hartool.evaluate(gesture_model(), idle).events
    assert (events.n, events.false_per_hour, events.delay_s) == (0, 0, None)
    assert "no event labelled" in caplog.text
    assert hartool.bench(gesture_model(), idle).failure is None


def test_a_wrong_device_is_caught_even_where_it_gives_no_result(idle, monkeypatch):
    generate = opening.generate

    def edited(*given, **named):
        made = generate(*given, **named)
        code = made.files["model.c"].replace("&result->label);", "&result->label); result->scores[0]++;")
        return replace(made, files=made.files | {"model.c": code})

    monkeypatch.setattr(opening, "generate", edited)
    assert "between results" in str(hartool.bench(gesture_model(), idle).failure)


def test_marks_at_single_instants_are_enough():
    marked = []
    for recording in gestures().recordings:
        labels, middles = (
            np.full_like(recording.labels, UNLABELLED),
            [(a + b) // 2 for a, b in labelled_runs(recording.labels)],
        )
        labels[middles] = recording.labels[middles]
        marked.append(replace(recording, labels=labels))
    model = hartool.train_model(replace(UNSEEN, recordings=tuple(marked)), test=UNSEEN, events=GESTURES)
    assert model.test.events.f1 > 0.95
    assert 1.2 < model.reference.segmenter.length / RATE_HZ < 3.5


def test_clips_are_spliced_and_then_find_events_in_a_stream():
    model = hartool.train_model(as_clips(gestures()), events=GESTURES)
    assert model.test.events.spliced
    streamed = hartool.evaluate(model, UNSEEN).events
    assert streamed.f1 > 0.95
    assert not streamed.spliced
    clips = as_clips(UNSEEN, lambda label: 0 <= label < 3)
    assert hartool.predict(model, clips).label.tolist() == [GESTURES[r.labels[0]] for r in clips.recordings]


def test_clips_without_any_background_get_a_warning(caplog):
    model = hartool.train_model(
        as_clips(gestures(), lambda label: 0 <= label < 3), test=UNSEEN, events=GESTURES
    )
    assert "hardly any background" in caplog.text
    assert model.test.events.recall > 0.9


def test_one_recording_is_tested_on_its_last_quarter():
    model = hartool.train_model(gestures(1, each=48), events=GESTURES)
    assert "last quarter of each recording" in model.test.protocol
    assert model.test.events.f1 > 0.9


def test_a_lower_rate_of_false_events_costs_recall(caplog):
    """Half of the taps have lost their label, so a tap is as likely false as not."""
    doubtful = []
    for recording in gestures(each=24).recordings:
        labels = recording.labels.copy()
        for start, stop in [span for span in labelled_runs(labels) if labels[span[0]] == 0][::2]:
            labels[start:stop] = UNLABELLED
        doubtful.append(replace(recording, labels=labels))
    data = replace(UNSEEN, recordings=tuple(doubtful))
    strict, lax = (hartool.train_model(data, events=GESTURES, false_per_hour=rate) for rate in (1, 300))
    assert "too few to show 1 false events per hour" in caplog.text
    assert (
        strict.training["trigger"]["false_per_hour"] == 0 < lax.training["trigger"]["false_per_hour"] <= 300
    )
    assert strict.test.events.recall < lax.test.events.recall
    assert strict.test.events.false < lax.test.events.false


@pytest.mark.slow
def test_compare_and_search_rank_by_event_f1():
    for entry in hartool.compare(gestures(), ["mlp", "linear"], events=GESTURES, folds=2, jobs=1):
        score = entry.scores["subjects"]
        assert (score.merit_name, score.n) == ("event F1", 60)
        assert score.merit > 0.8
    found = hartool.search(gestures(), events=GESTURES, models="linear", trials=2, folds=2, jobs=1)
    assert found.metric == "event F1"
    assert found.model.test.events.f1 > 0.8


def test_android_gets_the_c_behind_jni(tmp_path, caplog):
    caplog.set_level("INFO", "hartool")
    assert "model_jni.c" in [path.name for path in hartool.export(gesture_model(), tmp_path, "tflite")]
    assert "TFLite cannot hold back a result" in caplog.text


def test_the_report_draws_the_curve_and_each_mistake(tmp_path):
    hartool.save_model(gesture_model(), model := tmp_path / "m.hartool")
    recording = UNSEEN.recordings[0]
    labels = np.where(recording.labels == 0, UNLABELLED, recording.labels)
    labels[5:15] = 1
    folder = write_csv(replace(UNSEEN, recordings=(replace(recording, labels=labels),)), tmp_path / "data")
    assert run("evaluate", model, folder, "--report", tmp_path / "r.html").code == 0
    page = (tmp_path / "r.html").read_text()
    assert "Recall against false events per hour" in page
    assert (page.count("False <bdi>tap"), page.count("Missed <bdi>swing")) == (5, 1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"events": "tapp"}, "no class 'tapp'"),
        ({"events": "tap", "smooth": 1}, "--smooth does not go with --events"),
        ({"events": "tap", "false_per_hour": -1}, "cannot be -1"),
        ({"events": "tap", "count": "swing"}, "do not go together"),
        ({"events": "tap", "segment": "epochs"}, "not at epochs"),
        ({"false_per_hour": 1}, "is for events"),
    ],
)
def test_what_makes_no_sense_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        hartool.train_model(UNSEEN, **given)


@pytest.mark.slow
def test_hapts_transitions_are_found_within_the_budget():
    data = hartool.read_data(reference_data("hapt"))
    model = hartool.train_model(data, events=[name for name in data.classes if "_TO_" in name])
    assert model.test.events.f1 >= 0.9
    assert model.test.events.false_per_hour <= 4
    found = hartool.bench(model, data, subjects=[2])
    assert found.bit_exact == found.n > 8
    assert found.instructions_per_second < 20_000
