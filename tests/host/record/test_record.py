import json
import random
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

from hartool import read_data, train_model
from hartool.errors import DeviceError
from hartool.host.record.arrivals import sample_times
from hartool.host.record.lines import parse_header, parse_row
from support.cable import listening
from support.cli import hartool
from support.motion import activity

UNPLUGGED = DeviceError("The port went away.", "Check its cable.")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "data.csv"


def lines(count=300, form="{:.3f},{:.3f},{:.3f}", label=1, rate_hz=50, seed=0):
    """A board that was printing already, through USB that delivers every 16 ms."""
    samples = activity(label, count, np.random.default_rng(seed))
    return [(0, b"3,0.9\r\n")] + [
        (np.ceil((1 + index) / rate_hz / 0.016) * 0.016, f"{form.format(*sample, n=index)}\r\n".encode())
        for index, sample in enumerate(samples)
    ]


def record(file, *options, label="walk"):
    return hartool("record", "--label", label, "-o", file, "--json", *options)


def test_recordings_of_several_classes_and_wearers_add_up_to_a_file_that_trains(printing, file):
    labels = ['=rest, "still"', "走路"]
    for subject in range(4):
        for label, name in enumerate(labels):
            printing(lines(600, label=label, rate_hz=47.6, seed=subject), then=KeyboardInterrupt)
            found = record(file, "--subject", subject, label=name).json
            assert (found["samples"], found["recording"]) == (600, 2 * subject + label + 1)
            assert found["rate_hz"] == pytest.approx(47.6, rel=0.002)
    data = read_data(file)
    assert (sorted(data.classes), len(data.recordings)) == (labels, 8)
    assert data.rate_hz == pytest.approx(47.6, rel=0.002)
    assert train_model(data, "linear").test.fixed_accuracy == 1


def test_an_unplugged_cable_fails_and_keeps_every_whole_line(printing, file):
    printing([*lines(150), (3.1, b"0.1,0.2,0")], then=UNPLUGGED)
    outcome = record(file)
    assert outcome.code == 1
    assert "went away" in outcome.err
    assert json.loads(outcome.out)["samples"] == len(pd.read_csv(file)) == 150


def test_seconds_count_from_the_first_sample(printing, file):
    printing([(3 + at, line) for at, line in lines()])
    assert record(file, "--seconds", 2).json["samples"] in (100, 101, 102)


@pytest.mark.parametrize(
    ("header", "form", "channels"),
    [
        ("aX,aY,aZ", "{:.3f},{:.3f},{:.3f}", ["aX", "aY", "aZ"]),
        ("X\tY\tZ", "{:.3f}\t{:.3f}\t{:.3f}", ["X", "Y", "Z"]),
        ("# x (g); y (g); z (g)", "{:.3f}; {:.3f}; {:.3f};", ["x (g)", "y (g)", "z (g)"]),
        ("Sensor is ready", "{:.3f} {:.3f} {:.3f}", ["x", "y", "z"]),
        ("", "ax:{:.3f} ay:{:.3f} az:{:.3f}", ["ax", "ay", "az"]),
        ("", "({:.3f}, {:.3f}, {:.3f})", ["x", "y", "z"]),
        ("", "{n},{:.3f},{:.3f},{:.3f}", ["x", "y", "z"]),
        ("x,y,z,label", "{:.3f},{:.3f},{:.3f},7", ["x", "y", "z"]),
    ],
)
def test_the_usual_ways_to_print_are_understood(printing, file, header, form, channels):
    first, *rest = lines(form=form)
    rest[200:200] = [
        (rest[200][0], text) for text in (b"Battery low!\r\n", f"{header}\r\n".encode() * ("," in header))
    ]
    printing([first, (0, f"{header}\r\n".encode()), *rest], then=KeyboardInterrupt)
    found = record(file).json
    assert (found["channels"], found["samples"], found["skipped_lines"]) == (channels, 300, 1)
    data = read_data(file)
    assert data.classes == ("walk",)
    assert np.allclose(data.recordings[0].samples, activity(1, 300, np.random.default_rng(0)), atol=1e-3)


def test_damaged_lines_keep_their_place_in_time(printing, file):
    heard = lines(1000)
    heard[50::25] = [(at, line[:4] + b"\xfe" + line[5:]) for at, line in heard[50::25]]
    printing(heard, then=KeyboardInterrupt)
    found = record(file).json
    assert (found["samples"], found["skipped_lines"]) == (961, 39)
    assert found["rate_hz"] == pytest.approx(50, rel=0.002)


def test_times_are_evened_out_past_a_stall_and_keep_a_pause():
    taken = np.arange(1500) / 119 + 2.5 * (np.arange(1500) >= 1000)
    arrived = taken + np.random.default_rng(0).uniform(0, 0.03, 1500)
    arrived[400] += 0.8
    times, rate_hz = sample_times(np.maximum.accumulate(arrived))
    assert rate_hz == pytest.approx(119, rel=0.003)
    assert np.abs(times - taken).max() < 0.04
    assert (np.diff(times) > 1.01 / rate_hz).sum() == 1


@pytest.mark.parametrize(
    ("heard", "message"),
    [
        ([], "sent nothing"),
        ([(1, b"Failed to initialize IMU!\r\n")], "only text such as 'Failed to initialize IMU!'"),
        ([(n / 10, random.Random(n).randbytes(100) + b"\n5\n") for n in range(100)], "wrong baud rate"),
    ],
)
def test_a_board_that_prints_no_samples_is_explained_and_leaves_no_file(printing, file, heard, message):
    port = printing(heard)
    outcome = record(file, "--seconds", 3)
    assert (outcome.code, file.exists()) == (1, False)
    assert message in outcome.err
    assert port.now < 6


@pytest.mark.parametrize("content", [b"my,own\n1,2\n", b"\xff\xfe", b"time (s),a,label,subject,recording\n"])
def test_another_file_is_never_changed(printing, file, content):
    file.write_bytes(content)
    printing(lines(), then=KeyboardInterrupt)
    assert record(file).code == 2
    assert file.read_bytes() == content


@pytest.mark.parametrize(
    "option",
    [("--label", " "), ("--label", "a\nb"), ("--seconds", 0), ("--channels", "x,x,z"), ("--channels", "x,y")],
)
def test_bad_options_get_one_message(printing, file, option):
    printing(lines(), then=KeyboardInterrupt)
    outcome = record(file, *option)
    assert (outcome.code, outcome.err.count("\n"), file.exists()) == (2, 1, False)


def test_lines_that_only_look_like_samples_or_headers():
    assert parse_row("1,5;-2,25;ovf").values == ("1.5", "-2.25", "")
    assert [parse_row(line) for line in ("1.2.3,4", "Rate = 119.00 Hz", ",,", "1,2,3 ok")] == [None] * 4
    assert [parse_header(line, 3) for line in ("Hello, big, world!", "0.1,x,y", "a,a,b")] == [None] * 3


@pytest.mark.skipif(sys.platform == "win32", reason="signals")
def test_a_real_process_has_its_samples_on_disk_before_it_is_stopped(file):
    def talk(connection):
        while True:
            connection.sendall(b"0.1,-0.2,0.95\r\n")
            time.sleep(0.01)

    command = [sys.executable, "-c", "from hartool.host.cli.app import main; main()", "record", "--json"]
    with (
        listening(talk) as url,
        subprocess.Popen(
            [*command, "--port", url, "--label", "rest", "-o", file], stdout=subprocess.PIPE
        ) as process,
    ):
        while process.poll() is None and not (file.exists() and file.read_bytes().count(b"\n") > 10):
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        found = json.loads(process.communicate()[0])
    assert process.returncode == 0
    assert found["samples"] == len(pd.read_csv(file)) >= 10


def test_a_second_recorder_on_the_same_file_is_refused_and_no_sample_is_lost(printing, file):
    port, second = printing(lines(600), then=KeyboardInterrupt), []
    read = port.read

    def read_and_start_another(timeout_s):
        if port.now > 5 and not second:
            second.append(None)
            (alias := file.with_name("alias.csv")).symlink_to(file)
            second.append(record(alias, label="run"))
        return read(timeout_s)

    port.read = read_and_start_another
    assert record(file).json["samples"] == len(pd.read_csv(file)) == 600
    assert second[1].code == 2
    assert "Another `hartool record` is adding to" in second[1].err
    assert {path.name for path in file.parent.iterdir()} == {"alias.csv", "data.csv"}


@pytest.mark.parametrize(("sent", "heard"), [(b"\xfe\x00\xfc", "3 bytes of noise"), (b"\n\n", "blank lines")])
def test_a_port_that_sent_something_is_not_said_to_be_silent(printing, file, sent, heard):
    printing([(1, sent)])
    assert heard in record(file, "--seconds", 1).err
