import csv
import io
import json
import subprocess
import sys

import pytest

from hartool import load_model
from hartool.host.cli.commands.predict import as_text
from hartool.host.cli.views.model import show_model
from support.cli import hartool
from support.motion import motion, write_csv

HOSTILE = ("sit-down", "sit down", "1st", "*/", 'a"b\\', "走路", "<b>", "=1+1", "[red]x")


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return write_csv(motion(), tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="module")
def trained(data, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.hartool"
    return path, hartool("train", data, "-o", path, "--test-subjects", "4")


def test_train_shows_the_answer_the_confusion_and_the_next_command(trained):
    path, outcome = trained
    assert outcome.code == 0
    assert outcome.out.startswith("Macro F1")
    for expected in ("Agreement", "Recall", "unseen subject 4", "100.00% in fixed point"):
        assert expected in outcome.out
    assert "hartool export" in outcome.err
    assert set(load_model(path).classes) == {"rest", "run", "walk"}


@pytest.mark.parametrize(("flags", "shown"), [([], False), (["--verbose"], True)])
def test_the_stages_errors_are_shown_on_request(data, tmp_path, flags, shown):
    outcome = hartool("train", data, "--model", "linear", "-o", tmp_path / "model.hartool", *flags)
    assert ("What fixed point loses" in outcome.out) == ("describe" in outcome.out) == shown


def test_evaluate_repeats_the_figures_of_training(trained, data, capsys):
    figures = hartool("evaluate", trained[0], data, "--subjects", "4", "--json").json["test"]
    show_model(trained[0], as_json=True)
    stored = json.loads(capsys.readouterr().out)["test"]
    assert figures | {"protocol": ""} == stored | {"protocol": ""}
    assert {"protocol", "n", "float_accuracy", "fixed_accuracy", "agreement", "macro_f1"} < figures.keys()
    assert figures["per_class"]["walk"].keys() == {"precision", "recall", "f1", "support"}


def test_evaluate_warns_of_subjects_that_training_saw(trained, data):
    outcome = hartool("evaluate", trained[0], data)
    assert "trained on the subjects 1, 2, 3" in outcome.err
    assert "3 seen in training" in outcome.out


def test_separate_test_data_leaves_all_the_data_to_training(data, tmp_path):
    files = sorted(data.iterdir())
    report = hartool("train", *files[:2], "--test", files[2], "-o", tmp_path / "m", "--json").json
    assert (report["training"]["subjects"], report["test"]["protocol"]) == (["1", "2"], "separate test data")


def test_quantize_changes_the_width_and_forgets_the_test_figures(trained, data, tmp_path):
    report = hartool("quantize", trained[0], data, "--bits", "5", "-o", tmp_path / "m", "--json").json
    assert {stage["bits"] for stage in report["quantization"]["stages"]} == {None, 5}
    assert load_model(tmp_path / "m").test is None
    assert load_model(trained[0]).test


@pytest.mark.parametrize("flags", [[], ["--float"]])
def test_predict_gives_a_row_for_each_window(trained, data, flags):
    rows = list(csv.reader(io.StringIO(hartool("predict", trained[0], data / "subject4.csv", *flags).out)))
    assert rows[0] == ["source", "start_s", "end_s", "label", "confidence"]
    assert (len(rows), rows[2][1:4], rows[-1][3]) == (1 + 36, ["1.28", "3.84", "rest"], "run")
    assert all(1 / 3 < float(row[4]) <= 1 for row in rows[1:])


@pytest.mark.slow
def test_hostile_labels_stay_distinct_plain_text(tmp_path):
    data = write_csv(motion(classes=HOSTILE, seconds=8), tmp_path / "data")
    shown = hartool("train", data, "-o", tmp_path / "m").out
    assert all(label in shown for label in HOSTILE)
    rows = csv.DictReader(io.StringIO(hartool("predict", tmp_path / "m", data).out))
    assert {row["label"] for row in rows} == {*HOSTILE, "'=1+1"} - {"=1+1"}
    assert {row["label"] for row in hartool("predict", tmp_path / "m", data, "--json").json["results"]} == {
        *HOSTILE
    }


def test_only_formulas_get_an_apostrophe():
    cells = ["-1", "+2.5", "a=b", "'a", "-1+1", "@x", " =1", "'=1"]
    assert list(map(as_text, cells)) == [*cells[:4], "'-1+1", "'@x", "' =1", "''=1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--classes", "walk"], "only one class, walk"),
        (["--window", "60"], "longer than every recording in the data: the longest has 48 s"),
        (["--window", "20"], "longer than every stretch with one label"),
        (["--window", "0.01"], "the limits are 4 and 8,192"),
        (["--hop", "nan"], "--hop nan"),
        (["--model", "oracle"], "no model 'oracle'"),
        (["--model", "dpl", "--set", "atom=3"], "atoms=4"),
        (["--model", "dpl", "--set", "atoms=2.5"], "whole number from 1 to 512"),
        (["--model", "dpl", "--set", "atoms=" + "9" * 400], "whole number from 1 to 512"),
        (["--set", "atoms"], "KEY=VALUE"),
        (["--set", "class_weight=fly:2"], "no class 'fly'"),
        (["--set", "class_weight=walk:-1"], "class_weight cannot be"),
        (["--set", "class_weight=heavy"], "none, balanced"),
        (["--features", "best"], "no feature set 'best'"),
        (["--segment", "slices"], "no --segment 'slices'"),
        (["--bits", "3"], "cannot have 3 bits"),
        (["--bits", "few"], "--bits cannot be"),
        (["--seed", "-1"], "seed cannot be"),
        (["--counts-per-unit", "1,2"], "2 numbers, for 3 channels"),
        (["--counts-per-unit", "0"], "positive"),
        (["--device-rate", "0"], "cannot be 0 Hz"),
        (["--test", "nowhere.csv"], "no file or folder"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_the_earlier_model(trained, data, arguments, message):
    before = trained[0].read_bytes()
    outcome = hartool("train", data, "-o", trained[0], *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert trained[0].read_bytes() == before


def test_an_interrupted_training_leaves_the_earlier_model(trained, data, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    before = trained[0].read_bytes()
    monkeypatch.setattr("os.fsync", interrupt)
    assert hartool("train", data, "-o", trained[0], "--model", "pca").code == 130
    assert [path.read_bytes() for path in trained[0].parent.iterdir()] == [before]


def test_train_never_overwrites_a_recording(data):
    outcome = hartool("train", data, "-o", data / "subject1.csv")
    assert outcome.code == 2
    assert "is not a model file" in outcome.err


@pytest.mark.parametrize("command", ["evaluate", "predict", "quantize"])
def test_a_missing_or_truncated_model_is_refused(command, trained, data, tmp_path):
    (tmp_path / "cut").write_bytes(trained[0].read_bytes()[:-9])
    for name, message in [("cut", "truncated"), ("absent", "does not exist")]:
        outcome = hartool(command, tmp_path / name, data)
        assert outcome.code == 2
        assert message in outcome.err


@pytest.mark.slow
def test_the_api_is_imported_only_when_it_is_used():
    code = "import sys, hartool.host.cli.app; print('numpy' in sys.modules, callable(hartool.train_model))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False", "True"]
