import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hartool
from hartool.errors import InputError
from hartool.recording import WallClock
from support.cli import hartool as run
from support.gestures import gesture_model, gestures, step_model, walks
from support.motion import motion, motion_model

DAY = motion(1, seconds=60, seed=1)
"""A minute each of rest, walking and running."""


def written(path, stamps, dataset=DAY):
    table = pd.DataFrame(dataset.recordings[0].samples, columns=["acc_x (g)", "acc_y (g)", "acc_z (g)"])
    table.insert(0, "time", stamps(pd.to_timedelta(np.arange(len(table)) * 40, "ms")))
    table.to_csv(path, index=False, float_format="%.4f")
    return path


def since(start, pattern="%Y-%m-%dT%H:%M:%S.%f"):
    return lambda elapsed: (pd.Timestamp(start) + elapsed).strftime(pattern)


@pytest.mark.parametrize(
    ("stamps", "first", "hours"),
    [
        (since("2026-03-01 23:58:30"), "2026-03-01T23:58:30.000", ["2026-03-01T23:00", "2026-03-02T00:00"]),
        (
            since("2026-03-01 09:58:30", "%Y-%m-%d %H:%M:%S.%f+05:30"),
            "2026-03-01T09:58:30.000+05:30",
            ["2026-03-01T09:00+05:30", "2026-03-01T10:00+05:30"],
        ),
        (since("2026-03-01 23:58:30", "%H:%M:%S.%f"), "23:58:30.000", ["23:00", "00:00"]),
        (
            lambda elapsed: 1772409510000 + elapsed // pd.Timedelta(1, "ms"),
            "2026-03-01T23:58:30.000+00:00",
            ["2026-03-01T23:00+00:00", "2026-03-02T00:00+00:00"],
        ),
    ],
    ids=["local", "zone", "no date", "since 1970"],
)
def test_rows_and_hours_are_on_the_recordings_own_clock(tmp_path, stamps, first, hours):
    path = written(tmp_path / "day.csv", stamps)
    assert hartool.predict(motion_model("dpl"), path).start_time[0] == first
    table = hartool.predict(motion_model("dpl"), path, summary="hour")
    assert table.hour.tolist() == np.repeat(hours, 3).tolist()
    np.testing.assert_allclose(table.minutes, [1, 0.5, 0, 0, 0.5, 1], atol=0.04)
    np.testing.assert_allclose(table.recorded_minutes, 1.5, atol=1e-3)
    assert table.bouts.tolist() == [1, 1, 0, 0, 0, 1]


def test_without_a_clock_periods_are_numbered_and_rows_have_no_times():
    assert list(hartool.predict(motion_model("dpl"), DAY)) == [
        "source",
        "start_s",
        "end_s",
        "label",
        "confidence",
    ]
    assert hartool.predict(motion_model("dpl"), DAY, summary="day").day.tolist() == ["1"] * 3


def test_a_wearers_files_make_one_day_unless_they_overlap():
    def minutes(apart_s):
        (whole,) = DAY.recordings
        files = (
            replace(whole, source=f"{at}.csv", origin_s=1.8e9 + at * apart_s, clock=WallClock())
            for at in (0, 1)
        )
        return hartool.predict(
            motion_model("dpl"), replace(DAY, recordings=tuple(files)), summary="day"
        ).minutes

    np.testing.assert_allclose(minutes(3600), [2] * 3, atol=0.1)
    np.testing.assert_allclose(minutes(60), [1] * 6, atol=0.05)


def test_short_bouts_are_dropped():
    (whole,) = DAY.recordings
    samples = whole.samples[:1500].copy()
    samples[700:850] = whole.samples[3000:3150]
    data = replace(DAY, recordings=(replace(whole, samples=samples, labels=whole.labels[:1500]),))

    def bouts(**more):
        return hartool.predict(motion_model("dpl"), data, summary="day", **more).set_index("label").bouts

    assert bouts()["run"] == 1
    assert bouts(min_bout=10).to_dict() == {"rest": 2, "walk": 0, "run": 0}
    assert set(hartool.predict(motion_model("dpl"), data, min_bout=10).label) == {"rest"}


def test_events_and_counts_are_added_up():
    assert hartool.predict(gesture_model(), gestures(1, seed=2), summary="day").events.tolist() == [5, 5, 5]
    data = walks(1, seed=2)
    table = hartool.predict(step_model(), data, summary="hour").set_index("label")
    assert table["count"].to_dict() == {"rest": 0, "walk": hartool.predict(step_model(), data)["count"].sum()}


def test_the_command_prints_a_summary_and_draws_the_answers(tmp_path):
    hartool.save_model(motion_model("dpl"), model := tmp_path / "m.hartool")
    path = written(tmp_path / "day.csv", since("2026-03-01 08:00"))
    outcome = run("predict", model, path, "--summary", "day", "--plot", tmp_path / "day.svg")
    assert pd.read_csv(io.StringIO(outcome.out)).day.tolist() == ["2026-03-01"] * 3
    assert all(
        f"<!-- {word} -->" in (tmp_path / "day.svg").read_text() for word in ("answer", "rest", "walk", "run")
    )
    assert len(run("predict", model, path, "--summary", "day", "--json").json["summary"]) == 3


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"summary": "week"}, "Give hour or day"),
        ({"min_bout": -1}, "cannot be -1"),
        ({"summary": "day", "runs": True}, "Leave one out"),
    ],
)
def test_what_makes_no_sense_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        hartool.predict(motion_model("dpl"), DAY, **given)
