"""Several files as one data set: labels, subjects, sensors and bursts."""

import shutil

import numpy as np
import pytest

from hartool import read_data
from hartool.errors import InputError
from support.tables import labels_of, lengths_of, lines, names_of, read_text, samples_of, timed, wave, write

TIMES = np.arange(200) / 50


def facts(dataset):
    return [(dataset.classes[r.labels[0]], r.subject) for r in dataset.recordings]


@pytest.mark.parametrize(
    ("paths", "label_from", "subject_from", "expected"),
    [
        (["run.1.csv", "sit down_02.csv", "walk3.csv"], "filename", None, ["run", "sit down", "walk"]),
        (["3.csv", "7.a.csv", "10.csv"], "filename", None, ["3", "7", "10"]),
        (["run-2024-03-14_09-30/a.csv", "walk-2024-03-15/a.csv"], "folder", None, ["run", "walk"]),
        (["run/a.csv", "walk/a.csv"], "folder", None, ["run", "walk"]),
        (["run/2024-03-14_09/Accelerometer.csv", "walk/trial1/a.csv"], "folder", None, ["run", "walk"]),
        (["run/ann.csv", "walk/bo.csv"], "folder", "filename", ["run ann", "walk bo"]),
        (["ann/run.csv", "bo/walk1.csv"], "filename", "folder", ["run ann", "walk bo"]),
        (["ann/run/1.csv", "bo/walk/1.csv"], "folder", "folder", ["run ann", "walk bo"]),
        (["run/s1/a.csv", "walk/s2/a.csv"], "folder", "folder", ["run s1", "walk s2"]),
        (
            ["run.ann.csv", "s2_walk_1.csv", "walk_3.csv"],
            "filename",
            "filename",
            ["run ann", "walk s2", "walk 3"],
        ),
    ],
)
def test_labels_and_subjects_from_paths(tmp_path, paths, label_from, subject_from, expected):
    for path in paths:
        timed(tmp_path / path, TIMES[:20])
    dataset = read_data(tmp_path, label_from=label_from, subject_from=subject_from)
    assert [" ".join(filter(None, fact)) for fact in facts(dataset)] == expected


def test_what_is_not_a_recording_is_passed_over_and_counted(tmp_path, caplog):
    timed(tmp_path / "a.CSV", TIMES)
    write(tmp_path / "README.txt", "1, 2, 3", "4, 5, 6")
    write(tmp_path / "photo.png", "not one")
    write(tmp_path / "failed.csv", "time,x,y,z")
    write(tmp_path / "._a.CSV", "\0\5\26\7")
    assert lengths_of(read_data(tmp_path)) == [200]
    assert "README.txt and 1 other file: passed over" in caplog.text
    assert "failed.csv: passed over, as it has no rows" in caplog.text


def test_files_are_matched_by_name_and_unit(tmp_path):
    timed(tmp_path / "a.csv", TIMES, "time,x (g),y (g),z (g)")
    write(
        tmp_path / "b.csv",
        "Time;Z (mg);Y (mg);X (mg)",
        lines(TIMES, 1000 * wave(TIMES)[:, ::-1], separator=";"),
    )
    first, second = read_data(tmp_path).recordings
    np.testing.assert_allclose(first.samples, second.samples)


@pytest.mark.parametrize("order", [np.arange(400), np.arange(400).reshape(2, -1).T.ravel()])
def test_subjects_in_a_column_are_kept_apart(tmp_path, order):
    rows = np.array(lines(["01"] * 200 + ["2.0"] * 200, np.tile(TIMES, 2), np.tile(wave(TIMES), (2, 1))))
    dataset = read_text(tmp_path, "User ID,time,x,y,z", rows[order])
    assert ([r.subject for r in dataset.recordings], lengths_of(dataset)) == (["01", "2"], [200, 200])


def test_a_subject_typed_in_two_ways_is_one(tmp_path):
    dataset = read_text(tmp_path, "subject,x,y,z", lines(["ANN"] + ["Ann"] * 199, wave(TIMES)), rate=50)
    assert [recording.subject for recording in dataset.recordings] == ["Ann"]


def test_a_column_of_trials_splits_and_is_no_channel(tmp_path):
    dataset = read_text(tmp_path, "trial,x,y,z", lines(np.arange(200) // 50, wave(TIMES)), rate=50)
    assert (names_of(dataset), lengths_of(dataset)) == (["x", "y", "z"], [50] * 4)


def test_a_column_of_packets_does_not_split(tmp_path):
    dataset = read_text(tmp_path, "packet,x,y,z", lines(np.arange(200) // 10, wave(TIMES)), rate=50)
    assert (names_of(dataset), lengths_of(dataset)) == (["x", "y", "z"], [200])


def test_bursts_are_separate_recordings(tmp_path, caplog):
    burst = [*lines(wave(TIMES[:40])), ""]
    assert lengths_of(read_text(tmp_path, "x,y,z", burst * 3, rate=50)) == [40] * 3
    assert lengths_of(read_text(tmp_path, "x,y,z", burst * 3, rate=50, bursts=False)) == [120]
    stray = [*burst, *burst[:-1]]
    assert lengths_of(read_text(tmp_path, "x,y,z", stray, rate=50)) == [80]
    assert "passed over 1 empty line" in caplog.text
    assert lengths_of(read_text(tmp_path, "x,y,z", stray, rate=50, bursts=True)) == [40, 40]


def two_sensors(folder, fast, slow, headers=("time,x,y,z", "time,x,y,z")):
    """The slow one starts half a second late, between two samples of the fast one."""
    timed(folder / fast, np.arange(400) / 100, headers[0])
    timed(folder / slow, 0.503 + np.arange(200) / 40, headers[1])


@pytest.mark.parametrize(
    ("fast", "slow", "headers", "names"),
    [
        (
            "walk/Accelerometer.csv",
            "walk/Gyroscope.csv",
            ["time,x,y,z"] * 2,
            ["accelerometer_x", "gyroscope_x"],
        ),
        ("walk_1_acc.csv", "walk_1_gyro.csv", ["time,x,y,z"] * 2, ["acc_x", "gyro_x"]),
        ("acc/walk.csv", "gyro/walk.csv", ["time,x,y,z"] * 2, ["acc_x", "gyro_x"]),
        ("walk/a.csv", "walk/b.csv", ["time,ax,ay,az", "time,gx,gy,gz"], ["ax", "gx"]),
    ],
)
def test_a_file_for_each_sensor_is_joined_by_time(tmp_path, caplog, fast, slow, headers, names):
    two_sensors(tmp_path, fast, slow, headers)
    dataset = read_data(tmp_path, label_from="folder" if fast.startswith("walk/") else "filename")
    assert (dataset.rate_hz, names_of(dataset)[::3], dataset.classes) == (100, names, ("walk",))
    np.testing.assert_allclose(samples_of(dataset), np.tile(wave(np.arange(50, 400) / 100), 2), atol=0.02)
    assert "samples from times that another sensor lacks" in caplog.text


def test_one_sensor_can_be_chosen_of_those_that_share_no_time(tmp_path):
    timed(tmp_path / "acc.csv", TIMES)
    timed(tmp_path / "gyro.csv", TIMES + 100)
    with pytest.raises(InputError, match="no time in common"):
        read_data(tmp_path)
    assert names_of(read_data(tmp_path, channels="gyro")) == ["gyro_x", "gyro_y", "gyro_z"]


def test_sensors_that_take_turns_in_one_file(tmp_path):
    rows = [
        f"{t},{name},{x * k},{y * k},{z * k}"
        for t, (x, y, z) in zip(TIMES, wave(TIMES), strict=True)
        for name, k in (("GYRO", 2), ("ACC", 1))
    ]
    dataset = read_text(tmp_path, "time,sensor,x,y,z", rows)
    assert (dataset.rate_hz, names_of(dataset)[::3]) == (50, ["acc_x", "gyro_x"])
    np.testing.assert_allclose(samples_of(dataset), np.hstack([wave(TIMES), 2 * wave(TIMES)]))


EPOCH = 1_710_408_600
SPANS = [None] * 25 + ["sit"] * 50 + [None] * 25 + ["walk"] * 100


@pytest.mark.parametrize(
    ("start", "rows"),
    [
        (0, ["start,end,label", "0.5,1.5,sit", "2,4,walk"]),
        (0, ["start,end,label", "500,1500,sit", "2000,4000,walk"]),
        (7, ["start,end,label", "7500,8500,sit", "9000,11000,walk"]),
        (0, ["Activity;Start (s);Duration (ms)", "walk;2;2000", "sit;0,5;1000"]),
        (0, ["start,end,label", "0.5,1.5,sit", "2,99,walk"]),
        (0, ["0.5\t1.5\tsit", "2\t4\twalk"]),
        (0, ["start_sample,end_sample,label", "25,75,sit", "100,200,walk"]),
        (EPOCH, ["start,end,label", "0.5,1.5,sit", "2,4,walk"]),
        (EPOCH, ["start,end,label", f"{EPOCH}.5,{EPOCH + 1}.5,sit", f"{EPOCH + 2},{EPOCH + 4},walk"]),
        (EPOCH, ["from,to,label", "09:30:00.5,09:30:01.5,sit", "09:30:02,09:30:04,walk"]),
        (EPOCH, ["from,to,label", "00:00.5,00:01.5,sit", "00:02,00:04,walk"]),
        (
            EPOCH,
            [
                "start,end,label",
                *(
                    f"2024-03-14T10:30:0{a}+01:00,2024-03-14T09:30:0{b}Z,{c}"
                    for a, b, c in ((0.5, 1.5, "sit"), (2, 4, "walk"))
                ),
            ],
        ),
    ],
)
def test_labels_from_intervals(tmp_path, start, rows):
    data = write(
        tmp_path / "a.csv", "time (ms),x,y,z", lines(start * 1000 + 20 * np.arange(200), wave(TIMES))
    )
    assert labels_of(read_data(data, labels=write(tmp_path / "labels.txt", rows))) == SPANS
    assert labels_of(read_data(tmp_path)) == SPANS


def test_intervals_for_several_files(tmp_path, caplog):
    timed(tmp_path / "a.csv", TIMES)
    timed(tmp_path / "b.csv", TIMES)
    labels = write(tmp_path / "labels.csv", "start,end,label", "0,4,sit")
    with pytest.raises(InputError, match="which of 2 recordings"):
        read_data(tmp_path)
    write(labels, "file,start,end,label", "b.csv,0,4,sit", "a,0,4,walk", "c.csv,0,4,run")
    assert labels_of(read_data(tmp_path)) == ["walk"] * 200 + ["sit"] * 200
    assert "line 4: found no samples for 1 interval" in caplog.text


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["0,3,sit", "2,4,walk"], "line 3: the interval overlaps that of line 2"),
        (["0,1,sit", "3,2,walk"], "line 3: the interval ends before it starts"),
        (["0,100,sit", "100,200,walk"], "line 3: this interval starts after the 4 s"),
        (["500,600,sit"], "neither this interval nor any other"),
        (["0,1,sit", "2,,walk"], "line 3: end is not a time"),
    ],
)
def test_faulty_intervals(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read_data(timed(tmp_path / "a.csv", TIMES), labels=write(tmp_path / "b.csv", "start,end,label", rows))


def test_seconds_count_from_the_first_sensor_to_start(tmp_path):
    timed(tmp_path / "acc.csv", EPOCH + TIMES)
    timed(tmp_path / "gyro.csv", EPOCH + 1 + TIMES)
    write(tmp_path / "labels.csv", "start,end,label", "0,2,sit", "2,4,walk")
    assert labels_of(read_data(tmp_path)) == ["sit"] * 50 + ["walk"] * 100


def test_intervals_for_each_subject(tmp_path):
    data = write(
        tmp_path / "a.csv", "subject,time,x,y,z", *(lines([s] * 200, TIMES, wave(TIMES)) for s in (1, 2))
    )
    labels = write(tmp_path / "b.csv", "subject,start,end,label", "02,0,4,sit", "01,0,4,walk")
    assert labels_of(read_data(data, labels=labels)) == ["walk"] * 200 + ["sit"] * 200


def test_a_zip_of_all_that(tmp_path):
    for subject in ("ann", "bo"):
        two_sensors(tmp_path / "study" / subject, "day_acc.csv", "day_gyro.csv")
        write(tmp_path / "study" / subject / "day.labels.csv", "start,end,label", "1,2,sit", "2,3,walk")
    dataset = read_data(
        shutil.make_archive(tmp_path / "all", "zip", tmp_path / "study"), subject_from="folder"
    )
    assert ([r.subject for r in dataset.recordings], len(dataset.channels)) == (["ann", "bo"], 6)
    assert labels_of(dataset) == 2 * ([None] * 50 + ["sit"] * 100 + ["walk"] * 100 + [None] * 100)
