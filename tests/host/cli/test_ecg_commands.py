import csv
import io

import numpy as np
import pytest
import wfdb

from hartool import save_model
from support.cli import hartool
from support.ecg import EXAMPLE, ecg_model, simulate, write_record, write_records

SIGNAL, BEATS, CLASSES = simulate(7, 40)


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    write_records(folder := tmp_path_factory.mktemp("simulated"), wearers=4, seconds=60)
    return folder


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    save_model(ecg_model(), path := tmp_path_factory.mktemp("model") / "ecg.hartool")
    return path


def write_csv(path, signal=SIGNAL, heading="ecg (mV)"):
    rows = [f"{index / 250:.3f},{value:.3f}" for index, value in enumerate(signal)]
    path.write_text("\n".join([f"time,{heading}", *rows]))
    return path


def predicted_samples(outcome):
    assert outcome.code == 0, outcome.err
    return np.array([float(row["start_s"]) * 250 for row in csv.DictReader(io.StringIO(outcome.out))])


def test_train_recognises_beats_and_reports_them_the_aami_way(records, tmp_path):
    report = hartool("train", records, "-o", tmp_path / "m", "--json").json
    test = report["test"]
    assert (report["model"], report["rate_hz"], report["classes"]) == ("dbn", 114, ["N", "S", "V"])
    assert "end to end" in test["protocol"]
    assert (test["detection"]["missed"], test["detection"]["ppv"]) == (1, 1)
    assert test["fixed_accuracy"] <= test["detection"]["sensitivity"] < 1
    assert min(test["aami"][name]["f1"] for name in "SV") > 0.85
    assert [record["aami"] for record in test["records"].values()] == [test["aami"]]


def test_beats_with_classes_of_ones_own_are_recognised_too(records, tmp_path):
    report = hartool("train", records, "--merge", "ectopic=S+V", "-o", tmp_path / "m", "--json").json
    assert (report["training"]["segment"], report["classes"]) == ("beats", ["N", "ectopic"])
    assert report["test"]["per_class"]["ectopic"]["f1"] > 0.9


def test_annotated_beats_are_all_scored(model, records):
    test = hartool("evaluate", model, records, "--beats", "annotated", "--json").json["test"]
    assert test["detection"]["sensitivity"] == test["detection"]["ppv"] == 1
    assert test["n"] == test["results"]
    assert test["fixed_accuracy"] > 0.97
    shown = hartool("evaluate", model, records).out
    assert all(text in shown for text in ("EC57", "simulated3", "Se 98."))


@pytest.mark.slow
@pytest.mark.parametrize(("rate", "stride"), [(100, 1), (199, 1), (256, 2), (1000, 10)])
def test_any_device_rate_reports_beats_in_its_own_samples(rate, stride):
    model = ecg_model(device_rate=rate)
    assert (model.signature.rate_hz, model.fixed.segmenter.stride) == (rate, stride)
    assert (model.test.detection.missed, model.test.detection.false) == (1, 0)
    assert model.test.fixed_accuracy > 0.95


@pytest.mark.parametrize("options", [{"features": ("fs1",)}, {"features": ("fs2",)}, {"model": "dpl"}])
@pytest.mark.slow
def test_other_features_and_models_learn_the_beats(options):
    assert ecg_model(**options).test.fixed_accuracy > 0.85


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--device-rate 99", "100 to 1,000 Hz"),
        ("--device-rate 100000", "100 to 1,000 Hz"),
        ("--features basic", "template, fs1, fs2"),
        ("--window 2", "no use for --window"),
        ("--smooth 2", "hide the single beats"),
        ("--beats found", "detected or annotated"),
        ("--reference acc", "no channel 'acc'"),
        ("--reference ECG", "no channel for the ECG"),
        ("--counts-per-unit 0.001", "flat at its labelled beats"),
    ],
)
def test_unusable_options_are_refused(records, tmp_path, options, cause):
    outcome = hartool("train", records, "-o", tmp_path / "m", *options.split())
    assert (outcome.code, cause in outcome.err) == (2, True), outcome.err


def test_predict_writes_annotations_at_the_rate_of_the_record(model, tmp_path):
    write_record(tmp_path, "one", SIGNAL, BEATS, CLASSES)
    results = hartool("predict", model, tmp_path / "one", "--annotations", tmp_path, "--json").json["results"]
    written = wfdb.rdann(str(tmp_path / "one"), "cls")
    assert np.abs(written.sample - BEATS[:-1]).max() <= 4
    assert written.symbol == [result["label"] for result in results] == CLASSES[:-1]
    assert 50 < results[-1]["heart_rate"] < 120
    before = (tmp_path / "one.atr").read_bytes()
    assert hartool("predict", model, tmp_path / "one", "--annotations", tmp_path / "one.atr").code == 2
    assert (tmp_path / "one.atr").read_bytes() == before


def test_a_flat_record_gets_a_warning_and_an_empty_annotation_file(model, tmp_path):
    outcome = hartool(
        "predict", model, write_csv(tmp_path / "flat.csv", np.zeros(45 * 250)), "--annotations", tmp_path
    )
    assert (len(predicted_samples(outcome)), "found no beats" in outcome.err) == (0, True)
    assert len(wfdb.rdann(str(tmp_path / "flat"), "cls").sample) == 0


def test_one_nan_keeps_the_beats(model, tmp_path):
    signal = SIGNAL.copy()
    signal[BEATS[20] + 30] = np.nan
    found = predicted_samples(hartool("predict", model, write_csv(tmp_path / "a.csv", signal)))
    assert np.abs(found - BEATS[:-1]).max() <= 4


def test_stated_microvolts_are_converted(model, tmp_path):
    outcome = hartool("predict", model, write_csv(tmp_path / "a.csv", SIGNAL * 1000, "Lead I (µV)"))
    assert np.abs(predicted_samples(outcome) - BEATS[:-1]).max() <= 4
    assert "converted µV to mV" in outcome.err


@pytest.mark.parametrize(
    "signal", [SIGNAL * 1000, SIGNAL * 200 + 1024, SIGNAL / 1000], ids=["µV", "counts", "V"]
)
def test_an_unstated_unit_gets_a_warning(model, tmp_path, signal):
    assert "another unit" in hartool("predict", model, write_csv(tmp_path / "a.csv", signal, "ecg")).err


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("sample,label", "{at},{name}"),
        ("time,symbol", "{seconds},{symbol}"),
        ("time (ms);type", "{ms};{symbol}"),
        (",r_peak,beat", "{number},{at},{name}"),
        ("", "{at}\t{symbol}"),
    ],
)
@pytest.mark.parametrize("named", [False, True], ids=["beside", "named"])
def test_a_table_of_beats_labels_a_csv(model, tmp_path, heading, row, named):
    signal, symbols = write_csv(tmp_path / "rest.csv"), {"N": "L", "S": "A", "V": "V"}
    rows = [
        row.format(number=number, at=at, seconds=at / 250, ms=at * 4, name=name, symbol=symbols[name])
        for number, (at, name) in enumerate(zip(BEATS, CLASSES, strict=True))
    ]
    (table := tmp_path / "rest.beats.csv").write_text("\n".join([heading, *rows]).strip())
    test = hartool("evaluate", model, *([signal, "--labels", table] if named else [tmp_path]), "--json").json[
        "test"
    ]
    assert {name: each["support"] for name, each in test["per_class"].items()} == {
        n: CLASSES.count(n) for n in "NSV"
    }
    assert (test["detection"]["missed"], test["detection"]["false"]) == (1, 0)


@pytest.mark.slow
def test_the_example_runs_from_simulation_to_a_verified_device(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_records("simulated", seconds=30)
    lines = (EXAMPLE / "README.md").read_text("utf-8").splitlines()
    *others, last = (line.split("#")[0].split()[1:] for line in lines if line.startswith("hartool "))
    for command in others:
        assert hartool(*command).code == 0, command
    report = hartool(*last, "--json").json
    assert report["bit_exact"] == report["n"] > 20
    beats_a_second = report["instructions_per_second"] / report["instructions"]["mean"]
    assert 55 / 60 < beats_a_second < 105 / 60
