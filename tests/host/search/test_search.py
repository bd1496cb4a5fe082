"""`hartool search`, on made-up data."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hartool import load_model, search, train_model
from hartool.codegen.targets import TARGETS
from hartool.errors import CheckError
from hartool.host.bench.cost import measure_cost
from hartool.host.search.budget import Budget
from hartool.host.search.journal import Journal
from hartool.host.search.trial import Candidate, Trial, beats
from hartool.modelfile import model_hash
from hartool.recording import Channel, Dataset, Recording
from hartool.train.data.timing.resampling import resample
from support.cli import hartool
from support.motion import blobs, motion, write_csv

SMALL = "--models", "linear", "--folds", 2, "--jobs", 1


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_csv(motion(), tmp_path_factory.mktemp("motion"))


def table(scrambled=()):
    """Four subjects' rows. Those in `scrambled` get wrong labels."""
    values, labels = blobs(spread=1.2)
    recordings = tuple(
        Recording(f"s{at}", values[at::4], (labels[at::4] + (at in scrambled)) % 3, str(at))
        for at in range(4)
    )
    return Dataset(recordings, tuple(Channel(f"f{at}") for at in range(12)), None, ("a", "b", "c"))


@pytest.mark.slow
def test_it_saves_a_model_that_fits_where_the_default_does_not_and_resumes(folder, tmp_path):
    model = tmp_path / "m.hartool"
    arguments = "search", folder, *SMALL, "--instructions", "3k", "--flash", "4k", "-o", model, "--json"
    first = hartool(*arguments, "--time", 0.001)
    found = first.json
    assert len(found["trials"]) == 2, "only the first round is finished after the time is up"
    assert (found["best"]["fits"], found["default"]["fits"]) == (True, False)
    assert found["test"]["fixed_accuracy"] > 0.9
    cost = measure_cost(load_model(model), TARGETS["cortex-m4"])
    assert cost.flash_bytes == found["best"]["cost"]["flash_bytes"] <= 4096
    assert cost.instructions.mean <= 3000
    again = hartool(*arguments, "--trials", 3)
    assert "Resumed with 2 finished trials" in again.err
    assert [trial["score"] for trial in again.json["trials"][:2]] == [t["score"] for t in found["trials"]]


def test_when_nothing_fits_it_names_the_nearest_and_saves_nothing(folder, tmp_path):
    options = "--ram", 50, "--trials", 1, "--window", "1.28,2.56", "--report", tmp_path / "r.html", "--json"
    done = hartool("search", folder, *SMALL, *options, "-o", tmp_path / "m.hartool")
    found = json.loads(done.out)
    assert (done.code, found["test"], found["best"]["features"]) == (1, None, "1 selected in 1.28 s")
    assert f"needs {found['best']['cost']['ram_bytes']} bytes of RAM (the limit is 50)" in done.err
    assert not (tmp_path / "m.hartool").exists()
    assert "No model fits" in (tmp_path / "r.html").read_text("utf-8")


def test_the_test_subjects_have_no_part_in_the_choice(tmp_path):
    options = {"models": "linear", "trials": 2, "folds": 2, "jobs": 1, "test_subjects": 3}
    honest, lying = (search(table(each), journal=tmp_path / "j", **options) for each in ((), (3,)))
    assert honest.trials == lying.trials
    assert model_hash(honest.model) == model_hash(lying.model)
    assert honest.model.test.fixed_accuracy > 0.7 > 0.3 > lying.model.test.fixed_accuracy
    with pytest.raises(CheckError, match="No model fits"):
        replace(honest, model=None).check()


def test_a_journal_loses_only_its_damaged_lines(tmp_path):
    journal = Journal(path := tmp_path / "j")
    for job in range(3):
        journal.add(job, {"value": 100 + job})
    path.write_bytes(path.read_bytes().replace(b":100", b":999")[:-3])
    Journal(path).add(3, "later")
    assert [Journal(path).get(job) for job in range(4)] == [None, {"value": 101}, None, "later"]


def test_budgets_are_read_as_people_write_them():
    assert Budget.of(flash="16k", ram="1.5 KiB", instructions="25k").limits == {
        "instructions": 25_000,
        "flash": 16_384,
        "ram": 1536,
    }
    assert Budget.of(flash=None, instructions="25,000").limits == {"instructions": 25_000}


@pytest.mark.parametrize(
    "words",
    [
        "--flash lots",
        "--ram 1,5k",
        "--instructions 0",
        "--time nan",
        "--trials 0",
        "--models cnn",
        "--metric auc",
        "--window 2,-1",
        "--jobs 2 --cluster tcp://127.0.0.1:1",
    ],
)
def test_bad_options_are_refused_before_the_data_is_read(tmp_path, words):
    refused = hartool("search", tmp_path / "absent.csv", *words.split(), "-o", tmp_path / "m.hartool")
    assert refused.code == 2
    assert "absent.csv" not in refused.err
    assert list(tmp_path.iterdir()) == []


def test_another_file_in_the_journals_place_is_left_alone(folder, tmp_path):
    (tmp_path / "m.trials").write_text("notes")
    assert hartool("search", folder, "-o", tmp_path / "m").code == 2
    assert (tmp_path / "m.trials").read_text() == "notes"


def with_gyroscope():
    """At 50 Hz, and with a gyroscope that tells nothing."""
    data, rng = resample(motion(), 50), np.random.default_rng(0)
    recordings = tuple(
        replace(r, samples=np.hstack([r.samples, rng.standard_normal(r.samples.shape)]))
        for r in data.recordings
    )
    return replace(
        data,
        recordings=recordings,
        channels=(*data.channels, *(Channel(f"gyro_{a}", "rad/s") for a in "xyz")),
    )


@pytest.mark.slow
def test_a_budget_of_cycles_is_met_with_a_lower_rate_or_fewer_sensors():
    found = search(with_gyroscope(), cycles="9k", models="linear", features="lean", folds=2, trials=8, jobs=1)
    tried = {(t.candidate.signals.decimate, t.candidate.signals.sensors) for t in found.trials}
    assert tried == {(n, sensors) for n in (1, 2, 4) for sensors in ("", "no gyroscope")}
    assert found.best.cost.cycles.mean <= 9000
    assert found.best is found.fewer_sensors
    assert [channel.name for channel in found.model.signature.channels] == ["acc_x", "acc_y", "acc_z"]
    assert (found.model.signature.rate_hz, found.model.test.fixed_accuracy > 0.95) == (50, True)


@pytest.mark.slow
def test_a_default_that_fits_and_is_not_beaten_is_the_model_of_train():
    found = search(motion(), models="hf-svm", folds=2, trials=3, jobs=1)
    assert found.best is found.default
    assert model_hash(found.model) == model_hash(train_model(motion()))


def test_a_trial_beats_the_default_only_by_more_than_its_folds_vary():
    def trial(folds, instructions):
        cost = SimpleNamespace(amounts={"instructions": instructions})
        return Trial(Candidate("linear"), SimpleNamespace(folds=folds), float(np.mean(folds)), cost)

    default, uneven = trial((0.7, 0.8, 0.9), 100), (0.72, 0.8, 0.91)
    assert beats(trial((0.71, 0.81, 0.911), 200), default)
    assert (beats(trial(uneven, 50), default), beats(trial(uneven, 200), default)) == (True, False)
    assert not beats(trial((0.8, 0.75, 0.88), 50), default)


def test_cycles_need_a_core_with_an_estimate():
    assert "Give --instructions" in hartool("search", "data", "--cycles", 100, "--target", "cortex-m7").err
