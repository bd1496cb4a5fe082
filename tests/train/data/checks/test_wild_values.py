"""A value that no sensor read must not spoil a model, and a real peak must stay."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from hartool import (
    compare,
    convert,
    evaluate,
    export,
    predict,
    quantize_model,
    read_data,
    search,
    segment,
    train_model,
)
from hartool.errors import CheckError
from support.cli import hartool
from support.motion import blobs, motion, motion_model, write_csv
from support.needs import reference_data
from support.tables import lines, samples_of, wave, write

TIMES = np.arange(2000) / 50


def log(path, samples, header="time (s),x (g),y (g),z (g)", times=TIMES):
    return write(path, header, lines(np.round(times, 6), samples))


@pytest.mark.parametrize("value", [1046875, 9999, -60])
def test_a_wild_cell_is_named_and_the_model_is_as_good(tmp_path, value):
    path = write_csv(motion(), tmp_path / "data") / "subject2.csv"
    rows = path.read_text().splitlines()
    cells = rows[700].split(",")
    rows[700] = ",".join([*cells[:2], str(value), *cells[3:]])
    write(path, rows)
    run = hartool("train", path.parent, "--model", "linear", "-o", tmp_path / "m.hartool", "--json")
    assert "subject2.csv, line 701: took 1 wild value" in run.err
    assert f"{value:.10g} in acc_y" in run.err
    assert run.json["test"]["fixed_accuracy"] > 0.95
    assert max(stage["error"] for stage in run.json["quantization"]["stages"]) < 0.05


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        ([0, 1999], [500, -500]),
        (range(100, 1900, 200), 40 * 3.0 ** np.arange(9)),
        (range(300, 310), 9999),
        (range(10, 1990, 25), -32768),
    ],
    ids=["at the ends", "of every size", "in a row", "on 4% of the rows"],
)
@pytest.mark.parametrize("header", ["time (s),x (g),y (g),z (g)", "time (s),x,y,z", "time (s),a,b,c"])
def test_several_wild_values_are_filled_in(tmp_path, caplog, rows, values, header):
    samples = wave(TIMES)
    samples[list(rows), 1] = values
    read = samples_of(read_data(log(tmp_path / "a.csv", samples, header)))
    assert np.abs(read - wave(TIMES)).max() < 0.1
    assert f"line {rows[0] + 2}: took {len(rows)} wild values" in caplog.text


def test_interpolation_does_not_spread_a_wild_value(tmp_path):
    times = TIMES + np.random.default_rng(0).uniform(0, 0.019, len(TIMES)) + 0.05 * np.sin(TIMES)
    samples = wave(times)
    samples[900, 0] = 1e6
    assert np.abs(samples_of(read_data(log(tmp_path / "a.csv", samples, times=times)))).max() < 1.6


def test_a_wild_value_in_an_ecg_goes_and_the_beats_stay(tmp_path, caplog):
    times = np.arange(5000) / 250
    ecg = np.round(2 * np.exp(-(((times % 1 - 0.5) / 0.008) ** 2)) + 0.005 * np.sin(9 * times), 4)
    spoilt = np.where(np.arange(5000) == 1000, 1250, ecg)
    read = samples_of(read_data(log(tmp_path / "a.csv", spoilt, "time (s),ecg", times)))
    assert np.abs(read[:, 0] - ecg).max() < 0.001
    assert "line 1002: took 1 wild value" in caplog.text


def test_a_wild_cell_in_a_feature_table_is_missing_but_a_rare_class_stays(tmp_path, caplog):
    values, labels = blobs(count=200, width=4)
    values[-15:, 0], labels[-15:], values[7, 2] = 80 + values[-15:, 0], 3, 1e5
    path = write(tmp_path / "t.csv", "f1,f2,f3,f4,label", lines(np.round(values, 4), labels))
    assert np.argwhere(np.isnan(samples_of(read_data(path, rows=True)))).tolist() == [[7, 2]]
    assert "line 9: took 1 wild value" in caplog.text


def test_data_in_memory_is_checked_for_training_and_for_prediction(caplog):
    data, clean = motion(), motion_model("linear")
    data.recordings[0].samples[100, 0] = 1e6
    assert (train_model(data, "linear").encoding.counts_per_unit == clean.encoding.counts_per_unit).all()
    assert "subject1, sample 101: took 1 wild value" in caplog.text
    assert predict(clean, data).label.tolist() == predict(clean, motion()).label.tolist()


@pytest.mark.parametrize(
    "use",
    [
        pytest.param(lambda data: evaluate(motion_model("linear"), data), id="evaluate"),
        pytest.param(lambda data: quantize_model(motion_model("linear"), data), id="quantize"),
        pytest.param(lambda data: train_model(motion(seed=1), "linear", test=data), id="test"),
        pytest.param(lambda data: segment(data, 2), id="segment"),
        pytest.param(lambda data: compare(data, ["knn"], folds=2, jobs=1), id="compare"),
        pytest.param(
            lambda data: search(data, trials=1, models="linear", folds=2, jobs=1),
            id="search",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_every_workflow_names_a_wild_value_once(caplog, use):
    data = motion()
    data.recordings[1].samples[500, 2] = 9999
    use(data)
    assert caplog.text.count("subject2, sample 501: took 1 wild value") == 1


def test_a_wild_row_does_not_set_the_scales_of_a_converted_estimator(caplog):
    values, labels = blobs(width=4)
    estimator = LogisticRegression().fit(values, labels)
    values[7, 2] = 1e7
    assert convert(estimator, values).training["findings"]["agreement_with_the_estimator"] > 0.99
    assert "row 8: took 1 wild value" in caplog.text


def test_a_logger_that_writes_its_mark_of_failure_for_half_a_file_loses_those_rows(tmp_path, caplog):
    for number in range(8):
        samples = wave(TIMES + number)
        samples[500:1500, 0] = 9999 if number == 3 else samples[500:1500, 0]
        log(tmp_path / f"{number}.csv", samples)
    assert samples_of(read_data(tmp_path)).max() < 2
    assert "3.csv, line 502: took 1,000 wild values" in caplog.text


def test_a_stretch_in_another_unit_is_kept_and_named(tmp_path):
    samples = wave(TIMES)
    samples[500:800] *= 1000
    assert "a.csv, at 10.0 s: kept" in hartool("inspect", log(tmp_path / "a.csv", samples)).err


@pytest.mark.parametrize("peak", [[15], [3, 40, 180, 60, -20, 4]], ids=["a tap", "a crash"])
def test_an_impact_on_a_still_sensor_stays(tmp_path, caplog, peak):
    samples = np.round(np.random.default_rng(0).normal([0, 0, 1], 0.002, (2000, 3)), 4)
    samples[500 : 500 + len(peak), 0] = peak
    assert (samples_of(read_data(log(tmp_path / "a.csv", samples))) == samples).all()
    assert "wild" not in caplog.text


def test_a_rare_flag_and_a_file_in_another_unit_are_not_wild(tmp_path, caplog):
    for number in range(12):
        samples = np.column_stack([wave(TIMES) * (1000 if number == 5 else 1), TIMES == 7])
        log(tmp_path / f"{number}.csv", samples, "time (s),x,y,z,button")
    assert samples_of(read_data(tmp_path))[:, 3].sum() == 12
    assert "wild" not in caplog.text


def test_a_stage_with_a_large_error_fails_the_export_and_bits_are_not_blamed(tmp_path):
    model = motion_model("linear")
    stages = [replace(s, error=1.04) if s.stage == "describe" else s for s in model.quantization.stages]
    spoilt = replace(model, quantization=replace(model.quantization, stages=tuple(stages)))
    with pytest.raises(CheckError, match="describe has an error of 104%") as refusal:
        export(spoilt, tmp_path)
    assert "--bits" not in str(refusal.value)
    assert export(spoilt, tmp_path, force=True)


def test_the_rounding_of_a_constant_axis_is_no_error_of_a_stage():
    data = motion()
    for recording in data.recordings:
        recording.samples[:, 1] = 0.3
    assert max(stage.error for stage in train_model(data, "linear").quantization.stages) < 0.05


def test_too_few_counts_a_unit_are_named_as_the_cause(tmp_path):
    data = write_csv(motion(), tmp_path / "data")
    trained = hartool(
        "train", data, "--model", "linear", "--counts-per-unit", "1", "-o", tmp_path / "m.hartool"
    )
    refused = hartool("export", tmp_path / "m.hartool", "-o", tmp_path / "c")
    assert refused.code == 1
    assert "--counts-per-unit" in trained.err
    assert "--counts-per-unit" in refused.err
    assert "more --bits" not in trained.err + refused.err


@pytest.mark.slow
@pytest.mark.parametrize("name", ["falls/U01", "gestures", "qtdb", "uci_har"])
def test_real_peaks_draw_no_warning(name):
    run = hartool("inspect", reference_data(name))
    assert run.code == 0
    assert "Warning" not in run.err
