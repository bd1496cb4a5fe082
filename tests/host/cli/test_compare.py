"""`hartool compare`"""

from dataclasses import replace

import numpy as np
import pytest

from hartool import compare, train_model
from hartool.errors import InputError
from hartool.train import pipeline
from support.cli import hartool
from support.motion import motion, write_csv


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_csv(motion(), tmp_path_factory.mktemp("motion"))


def mislabelled():
    """Each recording is one activity under a label drawn at random, so only its own windows tell that label."""
    data, rng = motion(subjects=16, seconds=8), np.random.default_rng(0)
    walks = [
        replace(r, samples=r.samples[200:400], labels=np.full(200, rng.integers(3))) for r in data.recordings
    ]
    return replace(data, recordings=tuple(walks))


def test_it_gives_each_models_spread_under_each_protocol_and_its_size(folder):
    arguments = [
        "--models",
        "tree,knn,adaboost,rbf-svm,naive-bayes",
        "--set",
        "adaboost.trees=3",
        "--jobs",
        1,
    ]
    found = hartool(
        "compare", folder, *arguments, "--cv", "subjects,loso,random,official", "--folds", 2, "--json"
    )
    tree, *baselines = found.json["models"]
    for entry in (tree, *baselines):
        scores = entry["scores"]
        assert [len(score["folds"]) for score in scores.values()] == [2, 4, 2, 1]
        assert (
            scores["subjects"]["n"] == scores["loso"]["n"] == scores["random"]["n"] > scores["official"]["n"]
        )
        assert scores["loso"]["deviation"] == pytest.approx(np.std(scores["loso"]["folds"], ddof=1))
        assert scores["loso"]["accuracy"] > 0.8
    assert 500 < tree["cost"]["flash_bytes"] < 6000
    assert all(entry["cost"] is None and entry["parameter_bytes"] > 0 for entry in baselines)


def test_the_table_names_the_protocol_and_marks_the_baselines(folder):
    done = hartool("compare", folder, "--models", "knn,lc-ksvd", "--set", "lc-ksvd.rounds=1", "--jobs", 1)
    assert "4 folds of unseen subjects" in done.out
    assert "only on the host" in done.out


@pytest.mark.slow
def test_the_figures_are_the_same_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr("hartool.train.parallel.cpu_count", lambda: 2)
    one, two = (compare(mislabelled(), ["adaboost", "rbf-svm"], folds=2, jobs=jobs) for jobs in (1, 2))
    assert one == two
    assert 0 < one[0].scores["subjects"].accuracy < 1


def test_nothing_leaks_between_folds_of_subjects_as_it_does_between_random_ones():
    scores = compare(mislabelled(), "rbf-svm", ["subjects", "random"], folds=4, hop=0.32, jobs=1)[0].scores
    assert scores["subjects"].accuracy < 0.6
    assert scores["random"].accuracy > 0.9


def test_the_official_protocol_is_that_of_train_and_features_are_computed_once(monkeypatch):
    tested, calls, describe = train_model(mislabelled(), "linear").test, [], pipeline.featurize
    monkeypatch.setattr(pipeline, "featurize", lambda *given: calls.append(given) or describe(*given))
    entries = compare(mislabelled(), ["linear", "knn"], "official", features="full", jobs=1)
    score = entries[0].scores["official"]
    assert (score.protocol, score.n, score.accuracy) == (tested.protocol, tested.n, tested.float_accuracy)
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--models", "xgboost"], "no model 'xgboost'"),
        (["--cv", "time"], "no --cv 'time'"),
        (["--folds", 1], "--folds cannot be 1"),
        (["--jobs", 0], "--jobs cannot be 0"),
        (["--models", "mlp", "--set", "hidden=8"], "MODEL.KEY=VALUE"),
        (["--models", "mlp", "--set", "mlp.hidden=0"], "hidden of mlp cannot be"),
    ],
)
def test_bad_options_are_refused_before_the_data_is_read(arguments, message):
    done = hartool("compare", "no such folder", *arguments)
    assert (done.code, message in done.err) == (2, True)


def test_what_a_fold_or_a_device_cannot_do_is_refused():
    with pytest.raises(InputError, match="--smooth needs them in order"):
        compare(motion(), ["linear"], ["random"], smooth=1, jobs=1)
    with pytest.raises(InputError, match="knn is a baseline"):
        train_model(motion(), "knn")


@pytest.mark.parametrize("options", [{"select": 1}, {"reduce": "pca:1"}, {"smooth": 3}])
@pytest.mark.slow
def test_an_option_of_train_does_to_the_official_fold_what_it_does_to_the_model(options):
    data = motion(classes=("rest", "walk", "run", "jump", "hop"))

    def scored(**given):
        (entry,) = compare(data, ["linear"], ["official"], jobs=1, **given)
        return entry.scores["official"].accuracy

    assert scored(**options) == pytest.approx(train_model(data, "linear", **options).test.float_accuracy)
    assert scored(**options) != scored()
