"""Arrays and DataFrames as data, paths as models, and how results show."""

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import hartool
from hartool.errors import InputError
from hartool.modelfile import model_hash
from support.motion import CLASSES, motion, motion_model, write_csv

NAMES = [f"acc_{axis} (g)" for axis in "xyz"]
OWN = motion().recordings
SAMPLES, LABELS = [r.samples for r in OWN], [np.array(CLASSES)[r.labels] for r in OWN]
SUBJECTS = [r.subject for r in OWN]


def as_arrays(form):
    if form == "list":
        return SAMPLES, LABELS, SUBJECTS
    if form == "continuous":
        return np.vstack(SAMPLES), np.concatenate(LABELS), np.repeat(SUBJECTS, len(LABELS[0]))
    windows = sliding_window_view(np.vstack(SAMPLES).reshape(12, 400, 3), 80, axis=1)[:, ::40]
    return (
        windows.reshape(-1, 3, 80).swapaxes(1, 2),
        np.tile(np.repeat(CLASSES, 9), 4),
        np.repeat(SUBJECTS, 27),
    )


@pytest.mark.parametrize("form", ["list", "continuous", "windows"])
def test_arrays_become_the_recordings_that_they_were_cut_from(form):
    samples, labels, subjects = as_arrays(form)
    data = hartool.dataset(samples, labels, rate_hz=25, channels=NAMES, subjects=subjects)
    assert data.channels == motion().channels
    assert np.array_equal(np.vstack([r.samples for r in data.recordings]), np.vstack(SAMPLES))
    assert np.array_equal(
        np.array(data.classes)[np.concatenate([r.labels for r in data.recordings])], np.concatenate(LABELS)
    )
    assert list(dict.fromkeys(r.subject for r in data.recordings)) == SUBJECTS
    assert hartool.train_model(data, "linear").test.fixed_accuracy > 0.9


def test_a_dataframe_is_read_as_its_file_is(tmp_path):
    folder = write_csv(motion(), tmp_path)
    frames = [pd.read_csv(path) for path in sorted(folder.iterdir())]
    from_files = hartool.train_model(folder, "linear")
    for data in (frames, pd.concat(frames)):
        assert model_hash(hartool.train_model(data, "linear")) == model_hash(from_files)
    assert (
        hartool.evaluate(from_files, frames[0]).n == hartool.evaluate(from_files, folder / "subject1.csv").n
    )


def test_a_path_stands_for_a_model_and_predict_takes_an_array(tmp_path):
    hartool.save_model(motion_model("linear"), path := tmp_path / "model.hartool")
    expected = hartool.predict(motion_model("linear"), hartool.read_data(motion(), subjects=[1]))
    assert list(hartool.predict(str(path), SAMPLES[0])["label"]) == list(expected["label"])
    assert hartool.export(path, tmp_path / "c")
    assert hartool.flash(path, "nrf52840-dk", dry_run=True).firmware.flash_bytes


@pytest.mark.parametrize(
    "call",
    [
        lambda model: hartool.train_model(SAMPLES[0]),
        lambda model: hartool.train_model(None),
        lambda model: hartool.evaluate(3, motion()),
        lambda model: hartool.predict(model, SAMPLES[0].T),
        lambda model: hartool.predict(model, {"x": [1.0]}),
        lambda model: hartool.predict(motion(), model),
        lambda model: hartool.export(motion(), "c"),
        lambda model: hartool.export(model, None),
        lambda model: hartool.export(model, "c", 4),
        lambda model: hartool.build(model, 4, "c"),
        lambda model: hartool.flash([model], "nrf52840-dk"),
        lambda model: hartool.save_model("a.hartool", model),
        lambda model: hartool.load_model(model),
        lambda model: hartool.convert(None, SAMPLES[0]),
        lambda model: hartool.convert(LogisticRegression(), motion()),
        lambda model: hartool.features(SAMPLES[0]),
        lambda model: hartool.dataset(SAMPLES[0]),
        lambda model: hartool.dataset(SAMPLES[0], rate_hz="25"),
        lambda model: hartool.dataset(SAMPLES[0], rate_hz=0),
        lambda model: hartool.dataset("data.csv", rate_hz=25),
        lambda model: hartool.dataset([], rate_hz=25),
        lambda model: hartool.dataset(SAMPLES[0] * np.nan, rate_hz=25),
        lambda model: hartool.dataset(SAMPLES[0], LABELS[0][1:], rate_hz=25),
        lambda model: hartool.dataset(SAMPLES, LABELS[1:], rate_hz=25),
        lambda model: hartool.dataset(SAMPLES, rate_hz=25, channels=NAMES[1:]),
    ],
)
def test_a_wrong_type_or_shape_is_an_input_error(call):
    with pytest.raises(InputError):
        call(motion_model("linear"))


@pytest.mark.parametrize(
    "estimator",
    [
        make_pipeline(StandardScaler(), LogisticRegression()),
        RandomForestClassifier(10, random_state=0),
        HistGradientBoostingClassifier(max_iter=10, min_samples_leaf=5),
    ],
)
@pytest.mark.parametrize("columns", [slice(None), slice(None, None, -3)])
def test_an_estimator_of_the_features_converts_with_the_signal_path(estimator, columns):
    table, other = hartool.features(motion()).dropna(), motion(subjects=2, seed=3)
    rows = table.drop(columns="label").iloc[:, columns]
    model = hartool.convert(estimator.fit(rows, table["label"]), rows)
    found = hartool.bench(model, other)
    assert found.bit_exact == found.n
    theirs = estimator.predict(hartool.features(other)[rows.columns])
    assert (hartool.predict(model, other)["label"] == theirs).mean() > 0.95


def test_a_column_that_the_device_does_not_compute_is_refused():
    table = hartool.features(motion()).dropna().assign(weight=70.0)
    with pytest.raises(InputError, match="does not compute weight"):
        hartool.convert(RandomForestClassifier(2).fit(table.drop(columns="label"), table["label"]), table)


def test_everything_has_a_short_repr_and_shows_names_as_text():
    data = motion(classes=("<b>rest", "walk"))
    model = hartool.train_model(data, "linear")
    for each in (data, model, model.test, hartool.bench(model, data)):
        assert len(repr(each)) < 400
        assert "&lt;b&gt;rest" in each._repr_html_()
        assert "<b>rest" not in each._repr_html_()
    assert "<img" in data._repr_html_()
    for each in (*hartool.compare(data, ["linear"]), hartool.search(data, trials=1, jobs=1)):
        assert len(repr(each)) < 400
        assert "<table" in each._repr_html_()
