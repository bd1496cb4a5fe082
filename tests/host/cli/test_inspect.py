"""`hartool inspect`"""

import shlex

import numpy as np
import pytest

from hartool import save_model
from support.cli import hartool
from support.motion import motion, motion_model, write_csv
from support.tables import lines, samples_of, wave, write


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return write_csv(motion(2, 4, ("rest", "[b]$x^$", "_走路")), tmp_path_factory.mktemp("data"))


def test_the_keys_that_scripts_rely_on(data):
    found = hartool("inspect", data, "--json").json
    assert (found["recordings"], found["samples"], found["rate_hz"]) == (2, 600, 25)
    assert (found["channels"], found["units"]) == (["acc_x", "acc_y", "acc_z"], ["g"] * 3)
    assert (found["classes"], found["subjects"]) == ({"rest": 200, "[b]$x^$": 200, "_走路": 200}, ["1", "2"])
    np.testing.assert_allclose(found["means"], samples_of(motion(2, 4)).mean(axis=0), atol=1e-5)


def test_the_summary_suggests_training_with_the_same_options(data):
    options = ["--merge", "still=rest", "--rate", "25", "--channels", "acc_z,acc_x", "--no-bursts"]
    outcome = hartool("inspect", data, *options)
    assert "600 at 25 Hz (24 s)" in outcome.out
    assert "[b]$x^$" in outcome.out
    assert shlex.split(outcome.err.split("Next:")[1]) == ["hartool", "train", str(data), *options]


def test_the_plot_names_the_channels_and_labels(data, tmp_path):
    assert hartool("inspect", data, "--plot", tmp_path / "a.svg").code == 0
    picture = (tmp_path / "a.svg").read_text("utf-8")
    assert all(text in picture for text in ("acc_z", "[b]$x^$", "_走路"))


def test_a_table_of_features_has_a_plot_too(tmp_path):
    table = write(tmp_path / "t.csv", "a,b,c,label", lines(wave(np.arange(40)), ["u"] * 20 + ["v"] * 20))
    outcome = hartool("inspect", table, "--segment", "rows", "--plot", tmp_path / "a.PNG")
    assert "40 rows of 3 features" in outcome.out
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_plot_never_overwrites_a_recording(data):
    assert hartool("inspect", data, "--plot", data / "subject1.csv").code == 2
    assert (data / "subject1.csv").read_text("utf-8").startswith("time,")


def test_a_model_is_recognised_by_its_content(tmp_path):
    save_model(motion_model("dpl"), tmp_path / "gym.bin")
    assert hartool("inspect", tmp_path / "gym.bin", "--json").json["classes"] == ["rest", "walk", "run"]
