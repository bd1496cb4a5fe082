"""The public sets: the reference copies' counts, and made-up files in the layouts that they lack."""

import numpy as np
import pytest
from scipy.io import savemat

from hartool import read_data
from hartool.errors import InputError
from hartool.train.data.summary import summarise
from support.needs import reference_data
from support.tables import labels_of, lengths_of, lines, names_of, samples_of, write


@pytest.mark.parametrize(
    ("name", "task", "samples", "channels", "rate", "classes", "subjects"),
    [
        ("hapt", None, 1_122_772, 6, 50, 12, 30),
        ("uci_har", None, 7_352 + 2_947, 265, None, 6, 30),
        ("wisdm", "features", 5_418, 43, None, 6, 36),
        ("dsads", None, 1_824 * 125, 45, 25, 19, 8),
        ("mhealth", None, 338_400, 6, 50, 12, 10),
        ("mhealth", "marcel", 338_400, 6, 50, 6, 10),
        ("pamap2", None, 15 * 60 * 100 + 1, 3, 100, 4, 0),
    ],
)
@pytest.mark.slow
def test_the_counts_of_the_reference_copies(name, task, samples, channels, rate, classes, subjects):
    dataset = read_data(reference_data(name), task=task)
    found = summarise(dataset)
    assert (found.samples, len(set(found.channels)), found.rate_hz) == (samples, channels, rate)
    assert (len(found.classes), len(found.subjects)) == (classes, subjects)
    assert round(found.unlabelled / samples, 2) == (0.27 if name == "hapt" else 0)
    assert np.isnan(samples_of(dataset)).sum() == (615 if name == "wisdm" else 0)
    if name == "uci_har":
        assert sum(len(r.samples) for r in dataset.recordings if r.subject in dataset.test_subjects) == 2_947


@pytest.mark.slow
def test_raw_wisdm_is_repaired_and_the_repairs_are_counted(caplog):
    found = summarise(read_data(reference_data("wisdm")))
    assert (found.rate_hz, len(found.subjects), len(found.classes)) == (20, 36, 6)
    assert found.samples == pytest.approx(1_098_208, rel=0.02)
    assert "12,845 rows with a timestamp of zero" in caplog.text


def test_the_original_wisdm_file(tmp_path, caplog):
    def records(user, activity):
        return [f"{user},{activity},{5 * 10**12 + at * 50_000_000},{at},2,3;" for at in range(10)]

    first, second = records(13, "Downstairs"), records(15, "Jogging")
    rows = [
        *first[:4],
        "",
        first[4].replace(";", ",;"),
        *first[5:9],
        first[9] + second[0],
        *second[1:],
        "15,Jogging,1,4.4,;",
    ]
    dataset = read_data(write(tmp_path / "WISDM_ar_v1.1_raw.txt", rows))
    assert [r.subject for r in dataset.recordings] == ["13", "15"]
    assert samples_of(dataset)[:, 0].tolist() == 2 * list(range(10))
    assert labels_of(dataset) == ["Downstairs"] * 10 + ["Jogging"] * 10
    assert "line 21: left out 1 incomplete record" in caplog.text


def numbered_columns(count, width):
    """Each cell holds its column's number, from 1."""
    return np.tile(np.arange(1.0, width + 1), (count, 1))


def first_sample(dataset):
    return dict(zip(names_of(dataset), samples_of(dataset)[0], strict=True))


def test_the_original_mhealth_logs(tmp_path):
    write(tmp_path / "mHealth_subject10.log", lines(numbered_columns(4, 23), [0, 1, 2, 12], separator="\t"))
    dataset = read_data(tmp_path, task="marcel")
    assert labels_of(dataset) == [None, "sitting_standing", "sitting_standing", "other"]
    expected = {"chest_acc_z": 3, "ecg_2": 5, "ankle_gyro_x": 9, "arm_acc_x": 15, "arm_mag_z": 23}
    assert first_sample(dataset).items() >= expected.items()
    write(tmp_path / "mHealth_subject2.log", "1\t2")
    with pytest.raises(InputError, match="line 1: 2 values in place of 24"):
        read_data(tmp_path)


@pytest.fixture
def pamap2(tmp_path):
    table = numbered_columns(400, 54)
    table[:, 0], table[:, 1] = 8.38 + np.arange(400) / 100, np.repeat([0, 9, 7, 20], 100)
    table[np.arange(400) % 11 > 0, 2] = table[150:250, 37:] = np.nan
    write(
        tmp_path / "Protocol" / "subject101.dat",
        [row.replace("nan", "NaN") for row in lines(table, separator=" ")],
    )
    return tmp_path


def test_pamap2_loses_rows_only_for_the_channels_in_use(pamap2):
    dataset = read_data(pamap2)
    expected = {"hand_acc_x": 5, "hand_gyro_x": 11, "chest_acc_x": 22, "ankle_mag_z": 50, "heart_rate": 3}
    assert first_sample(dataset).items() >= expected.items()
    assert (lengths_of(dataset), dataset.recordings[0].subject) == ([150, 150], "101")
    assert lengths_of(read_data(pamap2, channels="hand")) == [400]


@pytest.mark.parametrize(
    ("task", "classes", "labels"),
    [
        ("protocol", 12, [None, None, "nordic_walking", None]),
        ("activities", 15, [None, None, "nordic_walking", "soccer"]),
        ("intensity", 3, [None, "light", "moderate", "vigorous"]),
        ("marcel", 6, [None, "other", "other", "other"]),
    ],
)
def test_the_tasks_of_pamap2(pamap2, task, classes, labels):
    dataset = read_data(pamap2, task=task, channels="hand_acc")
    assert (len(dataset.classes), labels_of(dataset)[::100]) == (classes, labels)


def test_unimib(tmp_path):
    savemat(tmp_path / "adl_data.mat", {"adl_data": numbered_columns(2, 453)})
    savemat(tmp_path / "adl_labels.mat", {"adl_labels": [[3, 7, 1], [9, 30, 2]]})
    dataset = read_data(tmp_path)
    assert (lengths_of(dataset), [r.subject for r in dataset.recordings]) == ([151, 151], ["7", "30"])
    assert (samples_of(dataset)[1].tolist(), labels_of(dataset)[::151]) == (
        [2, 153, 304],
        ["walking", "sitting_down"],
    )
    write(tmp_path / "adl_data.mat", "damaged")
    with pytest.raises(InputError, match="not a MATLAB file"):
        read_data(tmp_path)


def test_the_inertial_signals_of_uci_har(tmp_path):
    write(tmp_path / "test" / "subject_test.txt", "2", "4")
    write(tmp_path / "test" / "y_test.txt", "1", "6")
    for at, name in enumerate(f"{sensor}_{axis}" for sensor in ("total_acc", "body_gyro") for axis in "xyz"):
        write(tmp_path / "test" / "Inertial Signals" / f"{name}_test.txt", [f"  {at}.0e+000" * 128] * 2)
    dataset = read_data(tmp_path, task="signals")
    assert (lengths_of(dataset), labels_of(dataset)[::128]) == ([128, 128], ["WALKING", "LAYING"])
    assert samples_of(dataset)[0].tolist() == list(range(6))


def test_consecutive_dsads_segments_are_joined(tmp_path):
    for segment in (1, 2, 4):
        write(tmp_path / "a12" / "p3" / f"s{segment:02}.txt", lines(numbered_columns(125, 45)))
    dataset = read_data(tmp_path)
    assert (lengths_of(dataset), dataset.recordings[1].start_s, set(labels_of(dataset))) == (
        [250, 125],
        15,
        {"running"},
    )
