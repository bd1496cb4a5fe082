from dataclasses import replace

import numpy as np
import pytest

import hartool
from hartool.errors import InputError
from hartool.graph.stream import run
from hartool.recording import Channel
from hartool.train.data.mountings import MOUNTINGS, any_turn, remounted
from support.cli import hartool as command
from support.gestures import GESTURES, gestures, uncounted, walks
from support.motion import write_csv
from support.wearers import CHANNELS, newcomer, wearer_model, wearers

FLIPS = ("x180", "y180", "z180", "mirror")


def scores(model, dataset):
    return run(model.reference, model.encoding.centre(dataset.recordings[0].samples)).values


def test_a_mirror_gives_the_gyroscope_the_other_signs():
    plain = newcomer().recordings[0].samples
    for mounting, signs in {"mirror": [-1, 1, 1, 1, -1, -1], "z180": [-1, -1, 1, -1, -1, 1]}.items():
        np.testing.assert_allclose(remounted(newcomer(), mounting).recordings[0].samples, plain * signs)


def test_a_tilt_turns_by_thirty_degrees_and_both_sensors_alike():
    plain, tilted = (each.recordings[0].samples for each in (newcomer(), remounted(newcomer(), "tilt30")))
    turn = np.linalg.lstsq(plain[:, :3], tilted[:, :3])[0]
    assert np.degrees(np.arccos((np.trace(turn) - 1) / 2)) == pytest.approx(30)
    np.testing.assert_allclose(plain[:, 3:] @ turn, tilted[:, 3:], atol=1e-9)


@pytest.mark.parametrize(("orientation", "mountings"), [("flips", FLIPS), ("any", MOUNTINGS)])
def test_the_scores_do_not_depend_on_the_mounting_and_nothing_warns(orientation, mountings, caplog):
    model = wearer_model(orientation=orientation)
    caplog.clear()
    for mounting in mountings:
        worn = remounted(newcomer(), mounting)
        np.testing.assert_allclose(scores(model, worn), scores(model, newcomer()), atol=1e-6)
        assert hartool.evaluate(model, worn).fixed_accuracy > 0.95
    assert not caplog.text


def test_sensors_in_two_cases_may_each_turn_their_own_way():
    names = [
        f"{place}_{channel.name}"
        for place, channel in zip(["chest"] * 3 + ["arm"] * 3, CHANNELS, strict=True)
    ]
    channels = tuple(Channel(name, channel.unit) for name, channel in zip(names, CHANNELS, strict=True))
    model = hartool.train_model(replace(wearers(), channels=channels), "linear", orientation="any")
    (recording,), rng = newcomer().recordings, np.random.default_rng(0)
    samples = np.hstack([axes @ any_turn(rng) for axes in np.hsplit(recording.samples, 2)])
    apart = replace(newcomer(), recordings=(replace(recording, samples=samples),))
    np.testing.assert_allclose(scores(model, apart), scores(model, newcomer()), atol=1e-6)


def test_features_that_have_signs_learn_the_flips_from_copies():
    plain, flips = (wearer_model(features="lean", orientation=each) for each in ("fixed", "flips"))
    assert flips.training["features"] == ["lean"]
    assert flips.training["examples"] > 4 * plain.training["examples"]
    for mounting in FLIPS:
        found = hartool.evaluate(flips, newcomer(), rotate=mounting)
        assert min(found.fixed_accuracy, found.agreement) > 0.95


def test_any_says_when_it_can_only_be_learned(caplog):
    hartool.train_model(wearers(3), "linear", features="basic", orientation="any")
    assert "will still depend on it" in caplog.text


def test_events_are_found_however_the_sensor_is_turned():
    model, unseen = (
        hartool.train_model(gestures(), events=GESTURES, orientation="any"),
        gestures(2, seed=1, first=8),
    )
    found = hartool.evaluate(model, unseen, rotate="random")
    assert found.mounting.figure == "event F1"
    assert found.events.f1 == found.mounting.as_recorded > 0.9


def test_steps_are_counted_however_the_sensor_is_turned():
    model = hartool.train_model(uncounted(walks()), count="walk", orientation="any")
    assert hartool.evaluate(model, walks(2, seed=1, first=8), rotate="random").counts.mean_error < 0.05


def test_evaluate_and_the_report_say_what_a_mounting_costs(tmp_path):
    hartool.save_model(wearer_model("linear", features="correlation"), model := tmp_path / "model.hartool")
    data, report = write_csv(newcomer(), tmp_path / "data"), tmp_path / "report.html"
    test = command("evaluate", model, data, "--rotate", "x180", "--json").json["test"]
    assert test["fixed_accuracy"] == test["mounting"]["turned"] < test["mounting"]["as_recorded"] - 0.05
    assert test["protocol"].endswith("turned half way round x (simulated)")
    assert "x180 costs" in command("evaluate", model, data, "--rotate", "x180").out
    assert command("evaluate", model, data, "--report", report).code == 0
    page = report.read_text("utf-8")
    assert all(words in page for words in (*MOUNTINGS.values(), "--orientation flips"))
    assert f"{test['fixed_accuracy']:.1%}" in page


def test_data_without_a_motion_sensor_is_refused():
    plain = replace(wearers(), channels=tuple(Channel(f"strain{at}") for at in range(6)))
    with pytest.raises(InputError, match="--orientation any needs a motion sensor"):
        hartool.train_model(plain, orientation="any")
    model = hartool.train_model(plain, "linear")
    with pytest.raises(InputError, match="--rotate needs a motion sensor"):
        hartool.evaluate(model, plain, rotate="x180")


def test_readings_with_an_offset_draw_a_warning(caplog):
    raised = tuple(replace(r, samples=r.samples + 10) for r in wearers(3).recordings)
    hartool.train_model(replace(wearers(3), recordings=raised), "linear", orientation="flips")
    assert "never go below 0" in caplog.text


def test_the_default_has_cadence_and_few_vectors_and_lean_stays():
    def shape(model):
        stages = {op.name: op for op in model.reference.ops}
        return "vertical" in stages, len(stages["kernel"].vectors)

    assert (shape(wearer_model()), shape(wearer_model(features="lean"))) == ((True, 24), (False, 64))


def test_without_gravity_the_default_is_lean():
    linear = tuple(replace(r, samples=r.samples - r.samples.mean(axis=0)) for r in wearers(3).recordings)
    model = hartool.train_model(replace(wearers(3), recordings=linear), "linear", features="worn")
    statistics = {feature.statistic for feature in model.reference.stages[0].features}
    assert "log_octave" in statistics
    assert "cadence_at" not in statistics
