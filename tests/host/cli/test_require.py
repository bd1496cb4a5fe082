import json
from dataclasses import replace

import numpy as np
import pytest

import hartool
from hartool.errors import CheckError, InputError
from hartool.host.figures.requirements import check_requirements
from hartool.recording import UNLABELLED
from support.cli import hartool as run
from support.motion import motion, motion_model, write_csv

FIGURES = {
    "n": 7,
    "cycles": None,
    "profile": [{"stack_bytes": 64}],
    "test": {
        "n": 5,
        "protocol": "unseen subject 2",
        "fixed_accuracy": 0.89996,
        "per_class": {"v1.2 > walk": {"recall": 0.901}, "run": {"recall": None}},
    },
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_csv(motion(2, seed=5), tmp_path_factory.mktemp("motion"))


@pytest.mark.parametrize(
    "text",
    [
        "n==7",
        "test.n==5",
        " fixed_accuracy > .8 ",
        "profile.0.stack_bytes<1e2",
        "per_class.v1.2 > walk.recall==90.1%",
    ],
)
def test_any_number_can_be_bounded_and_the_opposite_bound_fails(text):
    check_requirements([text], FIGURES)
    with pytest.raises(CheckError):
        check_requirements([text.replace("==", "<").replace("> .", "<= .").replace("<1", ">=1")], FIGURES)


def test_every_unmet_bound_is_named_with_enough_digits_to_see_why():
    with pytest.raises(CheckError, match=r"fixed_accuracy>=0.9 \(it is 0.89996\); n<7 \(it is 7\)\."):
        check_requirements(["fixed_accuracy>=0.9", "n>1", "n<7"], FIGURES)


@pytest.mark.parametrize("figure", ["cycles", "cycles.mean", "per_class.run.recall"])
@pytest.mark.parametrize("bound", [">=0", "<=1e9"])
def test_a_null_figure_meets_no_bound(figure, bound):
    with pytest.raises(CheckError, match="not measured"):
        check_requirements([figure + bound], FIGURES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fixed_acuracy>=0", "Did you mean fixed_accuracy?"),
        ("accuracy>=0", "Did you mean fixed_accuracy?"),
        ("per_class>=0", "no such figure"),
        ("protocol>=0", "is text"),
        ("fixed_accuracy", "in quotes"),
        ("fixed_accuracy>=nan", "in quotes"),
        ("fixed_accuracy=>0.5", "no such figure"),
        ("", "in quotes"),
    ],
)
def test_what_is_no_bound_on_a_number_is_refused(text, message):
    with pytest.raises(InputError) as raised:
        check_requirements([text], FIGURES)
    assert message in str(raised.value)


def test_a_test_of_nothing_meets_no_bound():
    data = motion(1, seed=5)
    unlabelled = replace(data.recordings[0], labels=np.full(1200, UNLABELLED))
    with pytest.raises(CheckError, match="not measured"):
        hartool.bench(motion_model("tree"), replace(data, recordings=(unlabelled,)), require="macro_f1<=1")
    with pytest.raises(CheckError, match="not measured"):
        check_requirements(["macro_f1<=1"], {"test": {"n": 0, "macro_f1": 0.0}})


@pytest.mark.parametrize(
    "command", ["train", "evaluate", "bench", pytest.param("search", marks=pytest.mark.slow)]
)
@pytest.mark.slow
def test_a_command_exits_with_1_after_showing_its_figures(command, folder, model_file, tmp_path):
    saved = tmp_path / "m.hartool"
    words = {
        "train": [folder, "--model", "tree", "-o", saved],
        "search": [folder, "--models", "tree", "--trials", 1, "--jobs", 1, "-o", saved],
    }.get(command, [model_file, folder])
    words = [command, *words, "--json", "--require", "fixed_accuracy>=0.5"]
    assert run(*words).code == 0
    saved.unlink(missing_ok=True)
    failed = run(*words, "--require", "per_class.walk.support<1")
    assert failed.code == 1
    assert f"(it is {json.loads(failed.out)['test']['per_class']['walk']['support']})" in failed.err
    assert "Next" not in failed.err
    assert saved.exists() == (saved in words)


def test_a_bound_that_cannot_be_read_is_refused_before_the_data(model_file):
    for words in (["train"], ["search"], ["evaluate", model_file], ["bench", model_file]):
        refused = run(*words, "no such folder", "--require", "fixed_accuracy")
        assert (refused.code, "--require cannot be" in refused.err) == (2, True)


def test_python_raises_where_a_command_fails():
    with pytest.raises(CheckError, match="n<1"):
        hartool.train_model(motion(), "tree", require="n<1")
    with pytest.raises(CheckError, match="n<1"):
        hartool.evaluate(motion_model("tree"), motion(1), require=["n>1", "n<1"])


def test_evaluate_reports_on_the_data_that_it_was_given(folder, model_file, tmp_path):
    done = run("evaluate", model_file, folder, "--subjects", 2, "--report", tmp_path / "r.html", "--json")
    page = (tmp_path / "r.html").read_text()
    assert "hartool evaluate" in page
    assert f"Tested on <bdi>{done.json['test']['protocol']}</bdi>" in page
