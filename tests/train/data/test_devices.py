"""Files as devices and their apps save them. The signals in `devices/` are made up."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from hartool import read_data
from hartool.errors import InputError
from hartool.train.data.selection import class_counts
from support.cli import hartool
from support.tables import labels_of, lengths_of, lines, names_of, read_text, samples_of, timed, wave, write

DEVICES = Path(__file__).parent / "devices"
TIMES = np.arange(500) / 50


def on_windows(content):
    return b"\xef\xbb\xbf" + content.replace(b"\n", b"\r\n")


def padded(content):
    """As a spreadsheet saves it, with every line as wide as the widest."""
    rows = content.splitlines()
    separator = max(b"\t;,", key=rows[-1].count) if any(map(rows[-1].count, b"\t;,")) else ord(",")
    width = max(row.count(separator) for row in rows if b"{" not in row)
    return b"".join(row + bytes([separator]) * (width - row.count(separator)) + b"\r\n" for row in rows)


@pytest.mark.parametrize("saved", [bytes, on_windows, padded])
@pytest.mark.parametrize("case", sorted(folder.name for folder in DEVICES.iterdir()))
def test_each_is_read_as_it_is_meant(case, saved, tmp_path):
    folder = shutil.copytree(DEVICES / case, tmp_path / case)
    wanted = json.loads((folder / "expected.json").read_text("utf-8"))
    for file in (file for file in folder.rglob("*") if file.suffix in (".csv", ".txt")):
        file.write_bytes(saved(file.read_bytes()))
    outcome = hartool("inspect", folder / wanted["file"], *wanted["args"], "--json")
    if "refuse" in wanted:
        assert (outcome.code, wanted["refuse"] in outcome.err) == (2, True)
        return
    got = outcome.json
    assert got["rate_hz"] == pytest.approx(wanted["rate_hz"], rel=0.005)
    assert got["samples"] == pytest.approx(wanted["samples"], abs=2)
    assert got["means"] == pytest.approx(wanted["means"], rel=0.01, abs=0.005)
    assert wanted.get("units_must_not_be") not in got["units"]
    stated = {key: wanted[key] for key in ("units", "classes", "recordings") if key in wanted}
    assert {key: got[key] for key in stated} == stated
    assert got["channels"] == wanted.get("names", got["channels"])


def test_a_lead_with_several_samples_a_frame_keeps_its_peaks():
    assert samples_of(read_data(DEVICES / "wfdb_multifrequency/rec.hea")).max() == pytest.approx(
        1.17, abs=0.01
    )


def test_a_shared_sensor_clock_keeps_the_hosts_time_of_day(caplog):
    recording = read_data(DEVICES / "polar_two_clocks/data").recordings[0]
    assert recording.wall_origin_s == pytest.approx(1_704_186_000, abs=0.01)
    assert "aligned the sensors by sensor timestamp" in caplog.text


def test_sensor_clocks_of_two_devices_are_not_taken_for_one(tmp_path):
    host = [str(np.datetime64("2024-01-02T09:00:00.000") + 20 * at) for at in range(500)]
    for name, uptime in (("acc", 100), ("gyro", 900)):
        write(
            tmp_path / f"{name}.csv",
            "Phone timestamp,sensor timestamp [s],x,y,z",
            lines(host, np.round(uptime + TIMES, 2), wave(TIMES)),
        )
    assert lengths_of(read_data(tmp_path)) == [500]


def test_a_sessions_folder_is_read_without_options_and_for_a_model():
    dataset = read_data(DEVICES / "polar_folder/data")
    assert dataset.rate_hz == 50
    assert {"mg", "deg/s"} <= {channel.unit for channel in dataset.channels}
    assert list(class_counts(dataset)) == ["MARKER_START"]


def test_pairs_of_files_in_one_folder_are_each_a_recording(tmp_path):
    for file in (DEVICES / "metawear_pair/data").iterdir():
        for label in ("squat", "bench"):
            shutil.copy(file, tmp_path / file.name.replace("squat", label))
    dataset = read_data(tmp_path)
    assert (len(dataset.recordings), len(dataset.channels)) == (2, 6)


@pytest.mark.parametrize(
    "names",
    [
        ("Accelerometer", "AccelerometerUncalibrated", "TotalAcceleration"),
        ("Accelerometer", "Gravity", "Linear Acceleration", "Gyroscope"),
        ("acc_wrist", "acc_hip", "acc_ankle"),
    ],
)
def test_a_folder_may_have_three_accelerometers(names, tmp_path):
    for at, name in enumerate(names):
        write(
            tmp_path / f"{name}.csv",
            "time,seconds_elapsed,z,y,x",
            lines([1704186000 * 10**9 + 20_000_000 * n for n in range(500)], TIMES, wave(TIMES + at)),
        )
    dataset = read_data(tmp_path)
    assert samples_of(dataset).size == 1500 * len(names)


def test_a_file_of_another_sensor_is_passed_over_but_a_misnamed_one_is_not(tmp_path, caplog):
    for name in "ab":
        timed(tmp_path / f"{name}.csv", TIMES)
    write(tmp_path / "weather.csv", "time (s),wind", lines(np.arange(10), np.arange(10) % 3))
    assert lengths_of(read_data(tmp_path)) == [500, 500]
    assert "weather.csv: passed over" in caplog.text
    timed(tmp_path / "c.csv", TIMES, "time (s),u,v,w")
    with pytest.raises(InputError, match="lacks x, y, z"):
        read_data(tmp_path)


@pytest.mark.parametrize(
    "above", [[], ['Abtastrate,"250 Hertz"', "", "Ableitung,Ableitung I", "Einheit,µV", ""]]
)
def test_one_column_with_decimal_commas_is_one_channel(above, tmp_path):
    values = np.round(500 + 40 * np.sin(np.arange(400) / 9) + np.random.default_rng(0).uniform(0, 1, 400), 1)
    dataset = read_text(tmp_path, above, [f"{value}".replace(".", ",") for value in values], rate=250)
    np.testing.assert_allclose(samples_of(dataset), values[:, None])


def test_two_columns_of_counts_stay_two(tmp_path):
    counts = np.rint(500 + 300 * wave(TIMES, 2)).astype(int)
    np.testing.assert_array_equal(samples_of(read_text(tmp_path, lines(counts), rate=50)), counts)


def test_names_may_follow_a_caption_in_a_comment(tmp_path):
    dataset = read_text(tmp_path, "# Columns: time, ax, ay, az", lines(TIMES, wave(TIMES)))
    assert names_of(dataset) == ["ax", "ay", "az"]


def test_nanoseconds_since_1970_may_be_slow(tmp_path):
    stamps = [1_704_186_000 * 10**9 + 5 * 10**9 * at for at in range(50)]
    assert read_text(tmp_path, "time,x,y,z", lines(stamps, wave(TIMES[:50]))).rate_hz == 0.2


@pytest.mark.parametrize(
    ("zone", "ahead"),
    [(" CET", None), (" Europe/Paris", None), ("+01:00[Europe/Paris]", 3600), (" +0100 (CET)", 3600)],
)
def test_a_zones_name_may_follow_the_time(zone, ahead, tmp_path):
    stamps = [f"2024-01-02 09:00:{time:06.3f}{zone}" for time in TIMES]
    (recording,) = read_text(tmp_path, "time,x,y,z", lines(stamps, wave(TIMES))).recordings
    assert (recording.wall_origin_s, recording.clock.zone_s) == (1_704_186_000, ahead)


def test_zeros_stay_where_gravity_has_been_taken_out(tmp_path):
    times = np.arange(3000) / 50
    motion = np.round(wave(times) - [0.1, -0.2, 0.95], 4)
    motion[500:900] = 0
    assert lengths_of(read_text(tmp_path, "time,x,y,z", lines(times, motion))) == [3000]


def test_the_share_that_was_filled_in_is_told(tmp_path, caplog):
    read_data(timed(tmp_path / "log.csv", TIMES[np.arange(500) % 50 // 10 != 2]))
    (record,) = caplog.records
    assert record.levelname == "WARNING"
    assert "filled 10 short gaps, in 100 of 500 samples (20%)" in record.message


def test_marks_start_activities_unless_they_are_said_or_seen_to_be_instants(tmp_path):
    def labelled(*marks, header="time,label", **options):
        write(tmp_path / "marks.csv", header, marks)
        return class_counts(
            read_data(timed(tmp_path / "log.csv", TIMES), labels=tmp_path / "marks.csv", **options)
        )

    assert labelled("1.0,sit", "3.0,walk", "7.0,stop") == {"sit": 100, "walk": 200}
    assert labelled("1.0,sit", "3.0,walk", marks="instants") == {"sit": 1, "walk": 1}
    assert labelled("1.0,wave", "3.0,wave", "7.0,point") == {"point": 1, "wave": 2}
    assert labelled("1.0,wave", "3.0,point", header="time,gesture") == {"point": 1, "wave": 1}
    assert labelled("1.0,wave", "3.0,wave", marks="starts") == {"wave": 450}


def test_each_files_marks_end_with_that_file(tmp_path):
    for name in "ab":
        timed(tmp_path / "data" / f"{name}.csv", TIMES)
    marks = write(
        tmp_path / "marks.csv", "file,time,label", "b.csv,2.0,run", "a.csv,4.0,sit", "b.csv,6.0,walk"
    )
    wanted = [None] * 200 + ["sit"] * 300 + [None] * 100 + ["run"] * 200 + ["walk"] * 200
    assert labels_of(read_data(tmp_path / "data", labels=marks)) == wanted
