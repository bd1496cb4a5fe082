"""`bench --port` on lines with faults."""

import json
import random
from types import SimpleNamespace

import pytest
from serial.tools.list_ports_common import ListPortInfo

from hartool import bench
from hartool.errors import DeviceError, InputError
from hartool.host.device import ports
from hartool.host.device.protocol import Device
from support.cable import Faulty, board, on_pty, on_socket, switching, unplugged
from support.cli import hartool
from support.motion import motion, motion_model

PATIENT = ("--timeout", 100)


@pytest.mark.slow
def test_a_proxy_that_harms_5_percent_of_the_frames_changes_nothing_but_the_retries():
    model, data, faulty = motion_model("dpl"), motion(subjects=6), Faulty(board(), 0.05, seed=1)
    with on_socket(board()) as url:
        clean = bench(model, data, port=url, timeout_s=100)
    with on_socket(faulty) as url:
        harmed = bench(model, data, port=url, timeout_s=100)
    assert set(faulty.done) == set(Faulty.HARMS)
    assert [run.device.tobytes() for run in harmed.runs] == [run.device.tobytes() for run in clean.runs]
    assert (harmed.bit_exact, harmed.cost, harmed.failure) == (harmed.n, clean.cost, None)
    assert harmed.retries >= 3


@pytest.mark.parametrize("seed", range(4))
def test_no_request_is_applied_twice_even_if_a_quarter_of_the_frames_are_harmed(virtual, seed):
    model, data = motion_model("dpl"), motion(subjects=2)
    virtual.line = Faulty(board(), 0.25, seed, virtual.sleep)
    found = bench(model, data, port="virtual", timeout_s=30, burst=5 * seed)
    assert (found.n, found.bit_exact, found.failure) == (72, 72, None)
    assert found.retries > 0


def test_a_clean_line_needs_no_retry(virtual, files):
    virtual.line = board()
    assert hartool("bench", *files, "--port", "virtual", "--json").json["retries"] == 0


def test_a_board_that_is_deaf_for_2_s_and_then_prints_boot_text_connects(virtual, files):
    started = board()
    greetings = [b"", b"\xff\x00\xfeets Jun  8 2016\r\nrst:0x1 (POWERON_RESET)\r\nready"]
    virtual.line = lambda data: (
        b"" if virtual.now < 2 else (greetings.pop() if greetings else b"") + started(data)
    )
    found = hartool("bench", *files, "--port", "virtual", "--json").json
    assert (found["bit_exact"], found["retries"]) == (36, 0)


def test_a_new_host_takes_over_in_mid_stream(virtual):
    model, virtual.line = motion_model("dpl"), board()
    next(Device(virtual).stream(model.encoding.counts(motion().recordings[0].samples)))
    assert bench(model, motion(subjects=1), port="virtual").bit_exact == 36


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (lambda data: b"", "did not answer in 5 s"),
        (lambda data: random.Random(0).randbytes(40), "wrong baud rate"),
        (lambda data: b"0.01,0.02,0.98\r\n", "prints text, such as '0.01,0.02,0.98'"),
        (lambda data: data, "only echoes"),
    ],
)
def test_a_port_without_the_firmware_is_explained_within_seconds(virtual, files, line, message):
    virtual.line = line
    outcome = hartool("bench", *files, "--port", "virtual")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (1, "", 1)
    assert message in outcome.err
    assert virtual.now < 6


def assert_broke_off(outcome, message):
    found = json.loads(outcome.out)
    assert outcome.code == 1
    assert message in outcome.err
    assert message in found["failure"]
    assert 0 < found["bit_exact"] == found["n"] < 36
    assert found["stack_bytes"] > 100


def interrupting(data):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("then", "message"),
    [(None, "reset in mid-run"), (lambda data: b"", "was silent for"), (interrupting, "was interrupted")],
)
def test_a_run_that_breaks_off_keeps_its_results(virtual, files, then, message):
    virtual.line = switching(board(), 4000, then or board())
    assert_broke_off(hartool("bench", *files, "--port", "virtual", "--json"), message)
    assert virtual.now < 8


@pytest.mark.parametrize("plugged", [on_socket, on_pty])
def test_an_unplugged_port_keeps_the_results(files, plugged):
    with plugged(switching(board(), 4000, unplugged)) as port:
        assert_broke_off(hartool("bench", *files, "--port", port, "--json", *PATIENT), "was unplugged")


def test_a_board_with_another_model_is_refused(files):
    with on_pty(board("pca")) as port:
        outcome = hartool("bench", *files, "--port", port, *PATIENT)
    assert (outcome.code, outcome.out) == (1, "")
    assert "holds another model" in outcome.err


def test_pacing_sends_samples_at_their_rate_and_counts_late_answers(virtual, files):
    quick = board()
    virtual.line = quick
    found = hartool("bench", *files, "--port", "virtual", "--pace", "--limit", 3, "--json").json
    assert (found["bit_exact"], found["deadlines"]["late"], found["deadlines"]["missed"]) == (3, 0, None)
    assert virtual.now == pytest.approx(found["deadlines"]["samples"] / 25, abs=0.05)
    virtual.line = lambda data: virtual.sleep(0.1) or quick(data)
    slow = hartool("bench", *files, "--port", "virtual", "--pace", "--limit", 3, "--json").json["deadlines"]
    assert slow["late"] == slow["samples"]


def plug_in(monkeypatch, *names):
    def listed(name, vid):
        port = ListPortInfo(name, skip_link_detection=True)
        port.vid = vid
        return port

    found = [listed("built-in", None), *(listed(name, 0x2341) for name in names)]
    monkeypatch.setattr(ports, "list_ports", SimpleNamespace(comports=lambda: found))


def test_auto_finds_the_one_usb_port(monkeypatch, files):
    with on_pty(board()) as port:
        plug_in(monkeypatch, port)
        found = hartool("bench", *files, "--port", "auto", "--json", *PATIENT).json
    assert (found["device"], found["bit_exact"]) == (f"emulator on {port}", 36)


def test_auto_does_not_guess(monkeypatch, virtual):
    monkeypatch.setattr(ports, "time", virtual)
    plug_in(monkeypatch)
    with pytest.raises(DeviceError, match="No USB serial port"):
        ports.find_port()
    plug_in(monkeypatch, "first", "second")
    with pytest.raises(InputError, match=r"several.*first.*second"):
        ports.find_port()


def test_a_port_that_cannot_be_opened_says_why(tmp_path):
    def reason(name):
        with pytest.raises((DeviceError, InputError)) as caught, ports.open_port(name):
            pass
        return str(caught.value)

    assert "Cannot open the port" in reason(str(tmp_path / "gone"))
    assert "Cannot use the port" in reason("nonsense://")
    with on_pty(bytes) as port, ports.open_port(port):
        assert "is in use" in reason(port)


@pytest.mark.parametrize(
    "options",
    [
        "--port loop:// --qemu microbit",
        "--port loop:// --profile",
        "--port loop:// --baud 0",
        "--port loop:// --timeout nan",
        "--qemu microbit --target cortex-m4",
        "--qemu nrf52840-dk",
        "--qemu nothing",
        "--pace",
        "--target cortex-m55",
    ],
)
def test_options_that_do_not_go_together_get_one_message(files, options):
    outcome = hartool("bench", *files, *options.split())
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)


def test_a_line_that_damages_2_percent_of_the_bytes_still_carries_short_requests(virtual, files):
    sound, noise = board(), random.Random(0)
    virtual.line = lambda data: sound(bytes(byte ^ 4 * (noise.random() < 0.02) for byte in data))
    assert hartool("bench", *files, "--port", "virtual", "--json").json["bit_exact"] == 36


def test_a_line_that_damages_even_one_sample_is_called_noisy(virtual, files):
    sound = board()
    virtual.line = lambda data: sound(data if len(data) <= 16 else data[:-2] + data[-1:])
    outcome = hartool("bench", *files, "--port", "virtual")
    assert outcome.code == 1
    assert "The line is too noisy" in outcome.err


def test_requests_shrink_behind_a_probe_that_damages_long_packets(virtual, files):
    device = board()
    virtual.line = lambda data: device(data if len(data) <= 64 else data[:64] + data[-1:])
    outcome = hartool("bench", *files, "--port", "virtual")
    assert "36 of 36 results equal" in outcome.out
    assert "cut to 8 samples" in " ".join(outcome.err.split())


@pytest.mark.parametrize("answers", [True, False])
def test_auto_greets_each_port_of_one_usb_device(monkeypatch, files, answers):
    with on_pty(lambda data: b"") as one, on_pty(board() if answers else lambda data: b"") as other:
        found = [ListPortInfo(name, skip_link_detection=True) for name in (one, other)]
        for interface, port in enumerate(found):
            port.vid, port.pid, port.serial_number, port.location = (
                0x1366,
                0x1051,
                "1050",
                f"1-2:1.{interface}",
            )
        monkeypatch.setattr(ports, "list_ports", SimpleNamespace(comports=lambda: found))
        outcome = hartool("bench", *files, "--port", "auto", "--timeout", 2 if answers else 0.1, "--limit", 2)
    assert (f"emulator on {other}" in outcome.out) == answers
    assert ("None of the board's ports answers" in outcome.err) != answers
