"""Dead, stuck, clipped and turned sensors, and a device's own counts."""

from dataclasses import replace

import numpy as np
import pytest

from hartool import evaluate, load_model, predict, save_model, train_model
from hartool.recording import Channel
from support.cli import hartool
from support.motion import motion, motion_model, write_csv


def changed(data, change, only=None):
    recordings = (
        replace(r, samples=change(r.samples.copy())) if only in (None, r.subject) else r
        for r in data.recordings
    )
    return replace(data, recordings=tuple(recordings))


def held(samples, axes):
    samples[500:900, axes] = samples[500, axes]
    return samples


FAULTS = {
    "constant": (lambda s: s * [1, 0, 1], None, "acc_y is 0 in every sample"),
    "clipped": (lambda s: np.clip(s, -1.2, 1.2), None, "clipped: acc_z at 1.2"),
    "clipped in one file": (lambda s: np.clip(s, -1.2, 1.2), "2", "clipped: acc_z at 1.2"),
    "zero in one file": (lambda s: 0 * s, "2", "subject2.csv, at 0.0 s: acc_x, acc_y, acc_z stuck"),
    "stuck": (lambda s: held(s, [0, 1, 2]), "3", "subject3.csv, at 20.0 s: acc_x, acc_y, acc_z stuck"),
    "one axis stuck": (lambda s: held(s, [1]), "3", "subject3.csv, at 20.0 s: acc_y stuck"),
}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "m.hartool"
    save_model(motion_model("linear"), path)
    return path


@pytest.mark.parametrize(
    ("command", "fault"),
    [
        *(("inspect", fault) for fault in FAULTS),
        ("train", "constant"),
        ("evaluate", "clipped"),
        ("predict", "stuck"),
    ],
)
def test_a_faulty_sensor_is_named_once(tmp_path, model, command, fault):
    change, only, words = FAULTS[fault]
    data = write_csv(changed(motion(), change, only), tmp_path / "data")
    arguments = {"inspect": [data], "train": [data, "--model", "linear", "-o", tmp_path / "m.hartool"]}
    run = hartool(command, *arguments.get(command, [model, data]))
    assert run.code == 0
    assert [line[:8] for line in run.err.splitlines() if words in line] == ["Warning:"]


@pytest.mark.parametrize("command", ["predict", pytest.param("bench", marks=pytest.mark.slow)])
def test_a_sensor_that_reads_only_zero_is_named(tmp_path, model, command):
    data = write_csv(changed(motion(subjects=1), lambda s: 0 * s), tmp_path)
    assert "acc_x is 0, acc_y is 0, acc_z is 0 in every sample" in hartool(command, model, data).err


def test_a_coarse_sensor_at_rest_is_neither_stuck_nor_clipped(tmp_path):
    data = write_csv(changed(motion(), lambda s: np.round(s * 64) / 64), tmp_path)
    assert "Warning" not in hartool("inspect", data).err


def wearers(count, seed):
    """Each class is held another way, so that every axis has a wide range around 0."""
    down = np.repeat([[0.9, 0.3, 0], [-0.5, -0.8, 0.2], [-0.2, 0.5, -0.8]], 400, axis=0)
    rng = np.random.default_rng(seed)
    return changed(motion(count, seed=seed), lambda s: s - [0.1, -0.2, 0.95] + down + rng.normal(0, 0.08, 3))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: s * [-1, -1, 1], "axes acc_x, acc_y may be negated"),
        (lambda s: s * [1, 1, -1], "axis acc_z may be negated"),
        (lambda s: s[:, [0, 2, 1]], "axes acc_y, acc_z may be swapped"),
    ],
)
def test_turned_axes_are_noticed_by_a_model_of_many_wearers(tmp_path, caplog, change, words):
    save_model(train_model(wearers(12, 0), "linear"), tmp_path / "m.hartool")
    stored, new = load_model(tmp_path / "m.hartool"), wearers(2, 1)
    predict(stored, new)
    assert "way round" not in caplog.text
    predict(stored, changed(new, change))
    assert words in caplog.text


def test_a_devices_own_counts_are_evaluated(tmp_path, caplog):
    trained, new = train_model(motion(), "linear", counts_per_unit=4096), motion(seed=1)
    save_model(trained, tmp_path / "m.hartool")
    raw = changed(new, lambda s: np.rint(s * 4096))
    for path in write_csv(raw, tmp_path / "raw").iterdir():
        path.write_text(path.read_text().replace(" (g)", ""))
    run = hartool("evaluate", tmp_path / "m.hartool", tmp_path / "raw", "--units", "counts", "--json")
    assert run.json["test"]["fixed_accuracy"] == evaluate(trained, new).fixed_accuracy
    assert "4096 a g" in run.err
    assert "--counts-per-unit" not in run.err
    raw = replace(raw, channels=tuple(Channel(c.name, "counts") for c in raw.channels))
    evaluate(trained, changed(raw, lambda s: 2 * s))
    assert "but the model takes 4096" in caplog.text
