import json

import numpy as np
import pytest
import wfdb

import hartool as api
from hartool.host.demo.heart import simulated_ecg
from hartool.modelfile import model_hash
from support.cli import hartool
from support.ecg import template_model, write_record

EPISODES = [
    *(("normal", 150), ("ventricular_run", 3), ("normal", 30), ("af", 120), ("normal", 70), ("pause", 5)),
    *(("normal", 30), ("bradycardia", 40), ("normal", 30), ("noisy", 40), ("normal", 30), ("lead_off", 30)),
    *(("normal", 30), ("tachycardia", 40), ("normal", 30)),
]
EDGES = np.cumsum([0, *(seconds for _, seconds in EPISODES)])
TRUE = {kind: EDGES[at : at + 2] for at, (kind, _) in enumerate(EPISODES) if kind != "normal"}
CALM, BEATS, _ = simulated_ecg([("normal", 150)])


def write_csv(path, signal, heading="ecg (mV)", times=None):
    times = np.arange(len(signal)) / 250 if times is None else times
    path.write_text(
        "\n".join([f"time,{heading}", *(f"{t:.3f},{x:.3f}" for t, x in zip(times, signal, strict=True))])
    )
    return path


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    write_record(folder := tmp_path_factory.mktemp("holter"), "day", *simulated_ecg(EPISODES))
    return folder / "day"


@pytest.fixture(scope="module")
def found(record):
    return hartool("holter", "ecg-monitor", record, "--json", "--annotations", record.parent).json


@pytest.mark.parametrize("kind", TRUE)
def test_each_episode_is_where_it_happened(found, record, kind):
    own = [each for each in found["episodes"] if each["kind"] == kind]
    longest = max(own, key=lambda each: each["end_s"] - each["start_s"])
    assert longest["source"] == str(record)
    assert [longest["start_s"], longest["end_s"]] == pytest.approx(
        TRUE[kind], abs={"af": 25, "noisy": 10}.get(kind, 5)
    )
    assert len(own) == 1 or kind == "tachycardia"  # fibrillation is fast at times


def test_the_summary_adds_up(found):
    lost = sum(e["end_s"] - e["start_s"] for e in found["episodes"] if e["kind"] in ("noisy", "lead_off"))
    assert found["readable_s"] + lost == pytest.approx(found["duration_s"]) == EDGES[-1]
    assert sum(found["beats"].values()) == sum(sum(minute["beats"].values()) for minute in found["trend"])
    assert 6 <= found["beats"]["V"] <= 9
    assert [found["heart_rate"][key] for key in ("min", "max")] == pytest.approx([41, 135], rel=0.05)
    assert "not a medical device" in found["notice"]


def test_annotations_have_the_beats_and_the_rhythms(found, record):
    marks = wfdb.rdann(str(record), "cls")
    rhythms = {note: at / 250 for at, note in zip(marks.sample, marks.aux_note, strict=True) if note}
    assert rhythms.keys() == {"(N", "(VT", "(AFIB", "(ASYS", "(SBR", "(NOISE", "(TACHY"}
    assert rhythms["(ASYS"] == pytest.approx(TRUE["pause"][0], abs=1)
    assert {name: marks.symbol.count(name) for name in found["beats"]} == found["beats"]


def test_evaluate_scores_fibrillation_only_where_rhythms_are_annotated(record, tmp_path):
    assert hartool("evaluate", "ecg-monitor", record, "--json").json["test"].get("af") is None
    signal, beats, classes = simulated_ecg(EPISODES)
    write_record(tmp_path, "af", signal, beats, classes)
    changes = [
        (at * 250, "+", note) for at, note in zip([0, *TRUE["af"]], ["(N", "(AFIB", "(N"], strict=True)
    ]
    at, symbols, notes = zip(
        *sorted([*changes, *zip(beats, classes, [""] * len(beats), strict=True)]), strict=True
    )
    wfdb.wrann("af", "atr", np.array(at), list(symbols), aux_note=list(notes), write_dir=str(tmp_path))
    af = hartool("evaluate", "ecg-monitor", tmp_path / "af", "--json").json["test"]["af"]
    assert af["true_s"] == pytest.approx(120)
    assert 0.8 < min(af["sensitivity"], af["ppv"]) < 1


def test_rhythms_alone_can_be_scored_and_a_record_without_a_signal_is_left_out(tmp_path):
    """PhysioNet's afdb is like this."""
    write_record(tmp_path, "af", *simulated_ecg(EPISODES[:5]))
    changes = (250 * TRUE["af"]).astype(int)
    wfdb.wrann("af", "atr", changes, ["+"] * 2, aux_note=["(AFIB", "(N"], write_dir=str(tmp_path))
    (tmp_path / "notes.hea").write_text("notes 0 250 0\n")
    test = hartool("evaluate", "ecg-monitor", tmp_path, "--json").json["test"]
    assert (test["n"], test.get("detection"), test["af"]["sensitivity"] > 0.8) == (0, None, True)
    shown = hartool("evaluate", "ecg-monitor", tmp_path, "--report", tmp_path / "page.html")
    assert (shown.code, "Fibrillation" in shown.out, "Accuracy" in shown.out) == (0, True, False)
    assert "lack of a signal" in shown.err


def test_variability_is_that_of_the_normal_intervals(tmp_path):
    signal, beats, classes = simulated_ecg([("normal", 20), ("ectopic", 200)], 1000)
    write_record(tmp_path, "one", signal, beats, classes, 1000)
    hrv = api.holter(api.load_model("ecg-monitor"), tmp_path / "one").hrv
    normal, intervals = np.array(classes) == "N", np.diff(beats)
    between = normal[1:] & normal[:-1]
    steps = np.diff(intervals)[between[1:] & between[:-1]]
    assert hrv.sdnn_ms == pytest.approx(intervals[between].std(), rel=0.05)
    assert hrv.rmssd_ms == pytest.approx(np.sqrt(np.mean(steps**2)), rel=0.05)
    assert hrv.pnn50 == pytest.approx(np.mean(np.abs(steps) > 50), abs=0.03)


def test_variability_of_fibrillation_alone_says_so(tmp_path):
    shown = hartool(
        "holter", "ecg-monitor", write_csv(tmp_path / "af.csv", simulated_ecg([("af", 150)])[0])
    ).out
    assert "that include fibrillation" in shown


def test_a_gap_in_the_file_is_no_pause(tmp_path):
    times = np.arange(len(CALM)) / 250
    path = write_csv(tmp_path / "gap.csv", CALM, times=times + 100 * (times >= 75))
    found = hartool("holter", "ecg-monitor", path, "--json").json
    assert [(e["kind"], round(e["start_s"]), round(e["end_s"])) for e in found["episodes"]] == [
        ("lead_off", 75, 175)
    ]
    assert found["heart_rate"]["min"] > 60


@pytest.mark.parametrize("signal", [np.zeros(5000), CALM[:100], CALM / 1e6], ids=["flat", "short", "tiny"])
def test_without_beats_nothing_is_made_up(tmp_path, signal):
    page = tmp_path / "report.html"
    outcome = hartool(
        "holter", "ecg-monitor", write_csv(tmp_path / "a.csv", signal), "--json", "--report", page
    )
    found = outcome.json
    assert (found["readable_s"], sum(found["beats"].values())) == (0, 0)
    assert {*found["heart_rate"].values(), found["hrv"]["rmssd_ms"]} == {None}
    assert "could not be read" in outcome.err
    assert "0.0% could be read" in page.read_text("utf-8")


def test_an_offset_beyond_the_models_range_is_named(tmp_path):
    shown = [
        hartool("holter", "ecg-monitor", write_csv(tmp_path / "a.csv", CALM + mv)).err for mv in (20, 120)
    ]
    assert ["range of 32.8 mV" in each for each in shown] == [False, True]


def test_several_records_are_kept_apart(record, tmp_path):
    found = hartool(
        "holter", "ecg-monitor", record, calm := write_csv(tmp_path / "calm.csv", CALM), "--json"
    ).json
    assert str(calm) not in {each["source"] for each in found["episodes"]}
    assert len(BEATS) - 2 <= found["records"][str(calm)]["beats"]["N"] <= len(BEATS)
    assert sum(own["beats"]["N"] for own in found["records"].values()) == found["beats"]["N"]


def test_thresholds_are_options_of_the_report_and_of_a_model(record, tmp_path):
    flags, path = ["--pause", 6, "--slow", 35, "--ventricular-run", 20], tmp_path / "mine.hartool"
    at_once = hartool("holter", "ecg-monitor", record, "--json", *flags).json
    assert {each["kind"] for each in at_once["episodes"]} & {
        "pause",
        "bradycardia",
        "ventricular_run",
    } == set()
    assert hartool("thresholds", "ecg-monitor", "-o", path, "--json", *flags).json == at_once["thresholds"]
    assert hartool("holter", path, record, "--json").json == at_once
    assert model_hash(api.load_model(path)) != model_hash(api.load_model("ecg-monitor"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("holter ecg-monitor {record} --pause 1", "2 to 10 s"),
        ("holter ecg-monitor {record} --pause nan", "pause"),
        ("holter ecg-monitor {record} --slow 120", "slow is under fast"),
        ("holter ecg-monitor {record} --report {record}.dat", ".html"),
        ("holter ecg-monitor {record} --annotations {record}.atr", "part of a record"),
        ("holter {old} {record}", "no ECG monitor"),
        ("thresholds ecg-monitor --slow 40", "-o"),
        ("quantize ecg-monitor {record}", "-o"),
        ("train {record} --features template --pause 2", "features shapes"),
    ],
)
def test_what_cannot_be_done_is_refused(record, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    api.save_model(template_model(), "old.hartool")
    outcome = hartool(*words.format(record=record, old="old.hartool").split())
    assert (outcome.code, cause in outcome.err) == (2, True), outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["old.hartool"]


@pytest.mark.slow
def test_the_demo_shows_each_episode_and_a_verified_device(tmp_path):
    done = json.loads(hartool("demo", "--ecg", "-o", tmp_path, "--json").out)
    assert {each["kind"] for each in done["holter"]["episodes"]} == TRUE.keys()
    assert done["bench"]["bit_exact"] == done["bench"]["n"] == sum(done["holter"]["beats"].values())
    assert "model_status" in (tmp_path / "c" / "model.h").read_text("utf-8")
