from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import hartool
from hartool.errors import InputError
from hartool.host.device import opening
from hartool.recording import UNLABELLED, TrueCycles
from hartool.train.data.selection import piece_of
from support.cli import hartool as run
from support.gestures import step_model, uncounted, walks
from support.motion import RATE_HZ, write_csv
from support.needs import reference_data

UNSEEN = walks(2, seed=1, first=8)
TRUE = [recording.cycles.total for recording in UNSEEN.recordings]


def changed(dataset, change):
    return replace(dataset, recordings=tuple(replace(r, **change(r)) for r in dataset.recordings))


def totals(model, dataset):
    return hartool.predict(model, dataset).groupby("source")["count"].sum().to_numpy()


def test_steps_are_counted_without_true_counts_and_the_first_come_together():
    table = hartool.predict(step_model(), replace(UNSEEN, recordings=UNSEEN.recordings[:1]))
    assert abs(table["count"].sum() - TRUE[0]) <= 2
    assert not table["count"][table.label == "rest"].any()
    assert table["count"][table["count"] > 0].iloc[0] > 6
    assert step_model().test.counts.mean_error is None


@pytest.mark.parametrize("seed", range(3))
def test_turning_the_sensor_changes_no_count(seed):
    turn = Rotation.random(None, seed).as_matrix()
    turned = totals(step_model(), changed(UNSEEN, lambda r: {"samples": r.samples @ turn}))
    assert abs(turned - totals(step_model(), UNSEEN)).max() <= 1


def test_a_few_steps_are_no_walk():
    recording = UNSEEN.recordings[0]
    samples = np.vstack([recording.samples[:205], recording.samples[:150][::-1]])
    few = replace(recording, samples=samples, labels=np.full(len(samples), UNLABELLED))
    assert totals(step_model(), replace(UNSEEN, recordings=(few,))) == [0]


@pytest.mark.parametrize("per_second", [0.25, 0.8, 3.6])
def test_slow_and_quick_cycles_are_counted(per_second):
    model = hartool.train_model(uncounted(walks(per_second=per_second)), count="walk", model="linear")
    assert hartool.evaluate(model, walks(2, 1, 8, per_second)).counts.mean_error < 0.05


def test_true_counts_tell_strides_from_steps():
    def strides(recording):
        return {"cycles": replace(recording.cycles, total=recording.cycles.total // 2)}

    model = hartool.train_model(changed(walks(), strides), test=changed(UNSEEN, strides), count="walk")
    assert model.test.counts.mean_error < 0.05


def test_errors_are_shares_of_the_true_count_and_false_cycles_are_those_of_idle_time():
    counted = totals(step_model(), UNSEEN).tolist()
    wrong, idle = UNSEEN.recordings
    seconds = len(idle.labels) / RATE_HZ
    data = (
        replace(wrong, cycles=replace(wrong.cycles, total=2 * counted[0])),
        replace(idle, cycles=TrueCycles(0, seconds)),
    )
    counts = hartool.evaluate(step_model(), replace(UNSEEN, recordings=data)).counts
    assert counts.mean_error == counts.median_error == 0.5
    assert counts.false == counted[1]
    assert counts.false_per_hour == pytest.approx(3600 * counted[1] / (seconds + 650 / RATE_HZ))


def test_a_files_total_does_not_score_a_part_of_it():
    part = piece_of(UNSEEN.recordings[0], 0, 700, RATE_HZ)
    assert hartool.evaluate(step_model(), replace(UNSEEN, recordings=(part,))).counts.mean_error is None


@pytest.fixture
def files(tmp_path):
    hartool.save_model(step_model(), tmp_path / "m.hartool")
    return tmp_path / "m.hartool", write_csv(UNSEEN, tmp_path / "data")


@pytest.mark.parametrize(
    "text",
    [
        f"file,count\nsubject8.csv,{TRUE[0]}\ndata/subject9.csv,{TRUE[1]}\nabsent.csv,3\n",
        f"subject8;{TRUE[0]}\nsubject9;{TRUE[1]}\n",
        f"Steps,File name\n{TRUE[0]},subject8\n{TRUE[1]},subject9\n",
        "file,time\n"
        + "".join(f"subject{8 + at},{6 + step / 2}\n" for at in (0, 1) for step in range(TRUE[at])),
        "file,time (ms)\n"
        + "".join(f"subject{8 + at},{6000 + step * 500}\n" for at in (0, 1) for step in range(TRUE[at])),
    ],
    ids=["totals", "no header", "other names", "marks", "marks in ms"],
)
def test_true_counts_are_totals_or_marks_also_from_within_the_data(files, text):
    (table := files[1] / "truth.csv").write_text(text)
    counts = run("evaluate", *files, "--counts", table, "--json").json["test"]["counts"]
    assert [each["true"] for each in counts["files"].values()] == TRUE
    assert counts["mean_error"] < 0.04


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,count\nsubject8,12.5\n", "line 2: count is not a whole number"),
        ("file,count\nsubject8,1\nsubject9,-1\n", "line 3: count is not a whole number"),
        ("file,count\nsubject8,1\nsubject9,\n", "line 3"),
        ("file,count\nsubject8,1\nsubject8.csv,2\n", "lines 2, 3: each gives"),
        ("colour,size\nred,1\nblue,2\n", "not a table of counts"),
    ],
)
def test_a_bad_table_of_counts_is_refused(files, tmp_path, text, message):
    (tmp_path / "truth.csv").write_text(text)
    outcome = run("evaluate", *files, "--counts", tmp_path / "truth.csv")
    assert outcome.code == 2
    assert message in " ".join(outcome.err.split())


def test_the_device_has_the_same_counts(files, tmp_path):
    (tmp_path / "truth.csv").write_text(f"file,count\nsubject8,{TRUE[0]}\n")
    more = "--counts", tmp_path / "truth.csv", "--report", tmp_path / "r.html", "--json"
    evaluated, benched = (run(command, *files, *more).json for command in ("evaluate", "bench"))
    assert benched["test"] == evaluated["test"]
    assert benched["bit_exact"] == benched["n"]
    assert "mean counting error" in (tmp_path / "r.html").read_text()


def test_a_device_with_a_wrong_count_fails(monkeypatch):
    generate = opening.generate

    def edited(*given, **named):
        made = generate(*given, **named)
        return replace(
            made,
            files=made.files
            | {"model.c": made.files["model.c"].replace("result->count = ", "result->count = 1 + ")},
        )

    monkeypatch.setattr(opening, "generate", edited)
    assert "first stage that differs is count" in str(hartool.bench(step_model(), UNSEEN).failure)


@pytest.mark.slow
def test_compare_and_search_rank_by_the_count_where_it_is_known():
    for data, name in ((walks(), "count accuracy"), (uncounted(walks()), "accuracy")):
        (entry,) = hartool.compare(data, ["linear"], count="walk", folds=2, jobs=1)
        assert entry.scores["subjects"].merit_name == name
        assert entry.scores["subjects"].merit > 0.95
    found = hartool.search(walks(), count="walk", models="linear", trials=2, folds=2, jobs=1)
    assert found.metric == "count accuracy"
    assert found.model.test.counts.mean_error < 0.05


def test_unlabelled_time_is_the_other_class_if_there_is_no_other():
    model = hartool.train_model(walks(), classes="walk", count="walk")
    assert model.classes == ("walk", "other")
    with pytest.raises(InputError, match="when to stop counting"):
        hartool.train_model(changed(walks(), lambda r: {"labels": np.ones_like(r.labels)}), count="walk")


def test_true_counts_without_a_class_to_count_are_refused():
    with pytest.raises(InputError, match="Name the classes with --count"):
        hartool.train_model(walks())


@pytest.mark.slow
def test_an_unseen_persons_steps_are_counted():
    folder = reference_data("steps")
    data = hartool.read_data(folder / "recordings", label_from="folder", counts=folder / "counts.csv")
    training, test = (
        tuple(r for r in data.recordings if ("p2." in r.source) == side) for side in (False, True)
    )
    model = hartool.train_model(
        replace(data, recordings=training), test=replace(data, recordings=test), count="walk"
    )
    assert model.test.counts.mean_error < 0.02
