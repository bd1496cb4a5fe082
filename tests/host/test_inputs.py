"""Data and labels that trip other tools, from the files to the answers."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from hartool import save_model
from support.cli import hartool
from support.motion import CLASSES, RATE_HZ, activity, blobs, motion, motion_model, write_csv
from support.tables import lines, write

SESSION = motion(1, 12, seed=5).recordings[0]
TIMES = np.arange(len(SESSION.samples)) / RATE_HZ
HEADER = "time,acc_x (g),acc_y (g),acc_z (g)"


def trained(data, *options):
    path = data.parent / "model.hartool"
    return path, hartool("train", data, "-o", path, "--json", *options).json


def predicted(model, data, *options):
    outcome = hartool("predict", model, data, *options)
    assert outcome.code == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out))), outcome.err


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.hartool"
    save_model(motion_model("dpl"), path)
    return path


@pytest.fixture
def answers(model, tmp_path):
    def run(header, *columns, options=()):
        rows, notices = predicted(model, write(tmp_path / "new.csv", header, lines(*columns)), *options)
        return [row["label"] for row in rows], notices

    return run


@pytest.fixture
def usual(answers):
    labels, notices = answers(HEADER, TIMES, SESSION.samples)
    assert (set(labels), notices) == (set(CLASSES), "")
    return labels


def feature_table(path, values, labels):
    order = np.random.default_rng(0).permutation(len(values))
    header = ",".join(f"f{at}" for at in range(values.shape[1]))
    return write(path, f"{header},label", lines(values[order].round(6), labels[order]))


@pytest.mark.parametrize(
    ("width", "name"),
    [(12, "mlp"), (128, "linear"), (256, "pca"), (561, "dpl"), (561, "forest"), (12, "tree")],
)
@pytest.mark.slow
def test_many_features_that_all_lie_below_one(tmp_path, width, name):
    values, labels = blobs(width=width)
    path, result = trained(feature_table(tmp_path / "t.csv", 0.5 + values / 20, labels), "--model", name)
    assert hartool("export", path, "--target", "portable", "-o", tmp_path / "c").code == 0
    assert result["test"]["agreement"] == 1
    assert result["test"]["fixed_accuracy"] > 0.95


def test_a_milli_g_at_rest_beside_two_g_of_motion_and_a_constant_channel(tmp_path):
    rng = np.random.default_rng(0)
    for subject in range(4):
        tremor = activity(0, 400, rng) + 0.004 * np.sin(np.arange(400))[:, None]
        samples = np.vstack([activity(0, 400, rng), tremor, 2.5 * activity(2, 400, rng)])
        columns = (
            np.arange(1200) / RATE_HZ,
            samples,
            [3.3] * 1200,
            np.repeat(["rest", "tremor", "run"], 400),
        )
        write(tmp_path / "data" / f"{subject}.csv", f"{HEADER},battery,label", lines(*columns))
    _, result = trained(tmp_path / "data")
    assert result["test"]["agreement"] >= 0.97
    assert result["test"]["fixed_accuracy"] == result["test"]["float_accuracy"] == 1


@pytest.mark.parametrize(
    "classes",
    [("3", "7", "10"), ("sit-down", "sit down", "1st", "int", "*/", 'a"b\\', "??/", "走路", "<b>", "=1+1")],
)
@pytest.mark.slow
def test_labels_come_back_as_they_were_written(tmp_path, classes):
    data = write_csv(motion(4, 10, classes), tmp_path / "data")
    path, _ = trained(data)
    assert set(hartool("evaluate", path, data, "--json").json["test"]["per_class"]) == set(classes)
    rows, _ = predicted(path, data / "subject1.csv")
    for at, name in enumerate(classes):
        inside = [
            row for row in rows if 10 * at <= float(row["start_s"]) < float(row["end_s"]) <= 10 * at + 10
        ]
        assert inside[-1]["label"] == {"=1+1": "'=1+1"}.get(name, name)


def test_a_stated_unit_is_converted(answers, usual):
    labels, notices = answers(HEADER.replace("(g)", "(m/s^2)"), TIMES, 9.80665 * SESSION.samples)
    assert labels == usual
    assert "converted m/s² to g" in notices
    assert "Warning" not in notices


def test_an_unstated_unit_gets_a_warning_that_names_the_factor(answers, usual):
    columns = ("time,acc_x,acc_y,acc_z", TIMES, 9.80665 * SESSION.samples)
    assert "the factor from g to m/s² is 9.807" in answers(*columns)[1]
    assert answers(*columns, options=("--units", "m/s2"))[0] == usual


def test_columns_are_matched_by_name(answers, usual):
    assert answers(
        "AccZ,temperature,accX,time,ACC Y",
        SESSION.samples[:, 2],
        TIMES % 1,
        SESSION.samples[:, 0],
        TIMES,
        SESSION.samples[:, 1],
    ) == (usual, "")


def test_a_missing_channel_is_named(model, tmp_path):
    outcome = hartool(
        "predict", model, write(tmp_path / "a.csv", "time,acc_x,acc_y", lines(TIMES, SESSION.samples[:, :2]))
    )
    assert (outcome.code, "lacks acc_z" in outcome.err) == (2, True)


def test_a_negated_axis_gets_a_warning(answers):
    assert "acc_z may be negated" in answers(HEADER, TIMES, SESSION.samples * [1, 1, -1])[1]


def test_another_rate_is_converted(answers, usual):
    from scipy.signal import resample_poly

    faster = resample_poly(SESSION.samples, 4, 1, padtype="line")
    labels, notices = answers(HEADER, np.arange(len(faster)) / (4 * RATE_HZ), faster)
    assert np.mean(np.array(labels) == usual) > 0.9
    assert "resampled from 100 Hz to the model's 25 Hz" in notices


def test_timestamps_that_contradict_the_rate_are_an_error_with_both(tmp_path):
    data = write(
        tmp_path / "a.csv",
        "timestamp,x,y,z,label",
        lines(np.arange(900) * 1000 // 143, SESSION.samples, SESSION.labels),
    )
    outcome = hartool("train", data, "--rate", 476, "-o", tmp_path / "model.hartool")
    assert outcome.code == 2
    assert "say 143 Hz, but --rate says 476 Hz" in outcome.err


def test_short_gaps_are_filled_and_no_window_spans_a_long_one(model, tmp_path):
    times, samples = 50 + TIMES + 60 * (TIMES >= 18), SESSION.samples.copy()
    times[40], times[60], samples[80] = 0, times[59], np.nan
    rows, notices = predicted(model, write(tmp_path / "a.csv", HEADER, lines(times, samples)))
    for notice in (
        "timestamp of zero",
        "repeated timestamp",
        "2 short gaps",
        "3 missing values",
        "1 long gap",
    ):
        assert notice in notices
    spans = [(float(row["start_s"]), float(row["end_s"])) for row in rows]
    assert [sum(end <= 18 for _, end in spans), sum(start >= 78 for start, _ in spans), len(spans)] == [
        13,
        13,
        26,
    ]


def test_a_decimal_comma_after_ten_thousand_zeros(model, tmp_path):
    moving = [row.replace(".", ",") for row in lines(SESSION.samples.round(4), separator=";")]
    rows, _ = predicted(model, write(tmp_path / "a.csv", "x;y;z", ["0;0;0"] * 10_000, moving), "--rate", 25)
    assert [row["label"] for row in rows[-3:]] == ["run"] * 3


@pytest.mark.slow
def test_labels_drawn_at_random_for_each_recording_cannot_be_learned(tmp_path):
    """Each recording is easy to recognise, so a window of it in training would give its label away."""
    rng, template = np.random.default_rng(0), motion(1, 1)
    recordings = tuple(
        replace(
            SESSION,
            source=f"take{at}",
            samples=activity(1, 250, rng) + rng.normal(0, 0.5, 3),
            labels=np.full(250, rng.integers(3)),
            subject=None,
        )
        for at in range(80)
    )
    _, result = trained(write_csv(replace(template, recordings=recordings), tmp_path / "data"))
    assert "recordings" in result["test"]["protocol"]
    assert result["test"]["float_accuracy"] < 0.55


def test_a_window_past_the_limit_is_refused(tmp_path):
    outcome = hartool(
        "train", write_csv(motion(2, 2), tmp_path), "--window", 1e6, "-o", tmp_path / "model.hartool"
    )
    assert (outcome.code, "8,192" in outcome.err) == (2, True)
