"""The Arduino library and its sketches, against a minimal core; and the CMake file."""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hartool import bench, export, read_data
from hartool.codegen.arduino import ImuReading
from hartool.errors import InputError
from hartool.graph.stream import Results
from hartool.host.export.sketches import imu_readings
from hartool.host.toolchain.firmware import firmware_files
from hartool.host.toolchain.formats import as_bin, as_hex, as_uf2
from hartool.host.toolchain.image import Image
from hartool.quantize.evaluator import run_fixed
from hartool.recording import Channel
from support.cable import listening
from support.chips import Nrf52840Dk
from support.cli import hartool
from support.device import GCC, SANITIZERS, succeeds, write_sources
from support.ecg import ecg_model
from support.gestures import gesture_model, gestures, step_model, walks
from support.motion import motion, motion_model
from support.needs import missing, tool

pytestmark = pytest.mark.slow

CORE = Path(__file__).parents[2] / "support" / "arduino"
WARNINGS = ["-Wall", "-Wextra", "-Werror"]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libraries")
    export(motion_model("dpl"), folder, name="steps", format="arduino")
    return folder / "steps"


def compile_sketch(library, sketch, folder, cc, core, flags, linking=()):
    """As Arduino does: the library's and the sketch's C as C, and the sketch as C++ after Arduino.h."""
    sketch = library / "examples" / sketch
    flags = [*WARNINGS, *flags, f"-I{library / 'src'}", f"-I{CORE}", "-I."]
    succeeds([cc, *flags, "-c", *library.glob("src/*.c"), *sketch.glob("*.c"), *folder.glob("*.c")], folder)
    as_cpp = ["-std=gnu++11", "-fno-exceptions", "-include", "Arduino.h", "-x", "c++"]
    succeeds([cc, *flags, "-c", *as_cpp, *sketch.glob("*.ino"), CORE / core], folder)
    succeeds([cc, *flags, *folder.glob("*.o"), *linking, "-o", "sketch"], folder)
    return folder / "sketch"


def on_this_computer(library, sketch, folder, flags=()):
    tool("g++")
    return compile_sketch(
        library, sketch, folder, tool("gcc"), "pc_core.cpp", [*flags, "-DARDUINO_ARDUINO_NANO33BLE"]
    )


def test_the_bench_sketch_on_this_computer_passes_bench(library, files, tmp_path):
    program = on_this_computer(library, "Bench", tmp_path, [*SANITIZERS, "-DF_CPU=16000000"])
    with listening(lambda line: subprocess.run([program], stdin=line, stdout=line, check=True)) as url:
        outcome = hartool("bench", *files, "--port", url, "--timeout", 100)
    assert outcome.code == 0, outcome.err
    assert "36 of 36 results equal" in outcome.out
    assert "as built for an emulated cortex-m4" in outcome.out
    assert "measured at 16 MHz" in outcome.out


@pytest.fixture(scope="module")
def on_nrf(library, tmp_path_factory):
    """The bench sketch for a Cortex-M4, with the float ABI of Adafruit's core, at the address of the Feather Sense."""
    folder, chips, application = (
        tmp_path_factory.mktemp("nrf"),
        firmware_files("chips"),
        firmware_files("bench"),
    )
    write_sources(folder, {name: chips[name] for name in ("chip.h", "nrf5.c")})
    write_sources(
        folder,
        {name: application[name] for name in ("startup.c", "bench.h", "board.h", "cortex_m.h", "riscv.h")},
    )
    memory = "MEMORY { FLASH : ORIGIN = 0x26000, LENGTH = 796K\n RAM : ORIGIN = 0x20006000, LENGTH = 232K }\n"
    write_sources(
        folder,
        {
            "board_config.h": "#define BOARD_BAUD 115200\n#define TX_PIN 6\n#define RX_PIN 8\n",
            "link.ld": f"{memory}bench_stack_top = 0x20040000;\n{application['sections.ld']}",
        },
    )
    flags = [
        "-mcpu=cortex-m4",
        "-mthumb",
        "-mfloat-abi=hard",
        "-mfpu=fpv4-sp-d16",
        "-Ofast",
        "-DF_CPU=64000000",
    ]
    elf = compile_sketch(
        library, "Bench", folder, tool(GCC), "nrf_core.cpp", flags, ["-nostartfiles", "-Tlink.ld"]
    )
    return Image.of(elf.read_bytes())


def test_the_bench_sketch_on_a_cortex_m4_counts_cycles(on_nrf):
    with Nrf52840Dk(as_bin(on_nrf), 0x26000).plugged_in() as url:
        found = bench(motion_model("dpl"), motion(subjects=1, seconds=4), port=url, timeout_s=100)
    assert (found.n, found.bit_exact, found.cost.clock_hz) == (8, 8, 64_000_000)
    assert 2000 < found.cost.cycles.mean < 40_000


def felt(program, samples):
    """What a sketch prints while its sensor feels these accelerations, and no turning."""
    readings = "\n".join(" ".join(map(str, [*sample, 0, 0, 0])) for sample in samples.tolist())
    return subprocess.run(
        [program], input=readings.encode(), capture_output=True, check=True, timeout=60
    ).stdout


def test_the_live_sketch_prints_the_models_labels(library, tmp_path):
    model, samples = motion_model("dpl"), motion().recordings[0].samples
    lines = felt(on_this_computer(library, "Live", tmp_path), samples).decode().splitlines()
    expected = Results.of(run_fixed(model.fixed, model.encoding.counts(samples)))
    assert [line.split()[0] for line in lines] == [model.labels[label] for label in expected.label]
    assert np.allclose([int(line.split()[1][:-1]) for line in lines], expected.confidence / 327.68, atol=1)


@pytest.mark.parametrize(
    ("trained", "made"), [(gesture_model, gestures), (step_model, walks)], ids=["events", "counts"]
)
def test_the_live_sketch_prints_events_and_counts(trained, made, tmp_path):
    model, samples = trained(), made().recordings[0].samples
    export(model, tmp_path, format="arduino")
    printed = felt(on_this_computer(tmp_path / "model", "Live", tmp_path), samples).decode()
    expected = Results.of(run_fixed(model.fixed, model.encoding.counts(samples)))
    assert len(expected) > 10
    assert [line.split()[0] for line in printed.splitlines()] == [
        model.labels[label] for label in expected.label
    ]
    assert list(map(int, re.findall(r"count=(\d+)", printed))) == list(expected.outputs.get("count", ()))


def test_what_the_logger_sketch_prints_is_recorded_and_read_back(library, tmp_path, printing):
    samples = motion().recordings[0].samples
    printed = felt(on_this_computer(library, "Logger", tmp_path), samples)
    printing(enumerate(printed.splitlines(keepends=True)), then=KeyboardInterrupt)
    outcome = hartool("record", "--label", "rest", "-o", tmp_path / "data.csv")
    assert "25.00 Hz" in outcome.out
    assert "Skipped" not in outcome.out
    data = read_data(tmp_path / "data.csv")
    assert (data.rate_hz, data.channels[0], data.channels[5]) == (
        25,
        Channel("acc_x", "g"),
        Channel("gyro_z", "deg/s"),
    )
    assert np.allclose(data.recordings[0].samples[:, :3], samples, atol=1e-4)


def test_channels_are_matched_to_the_sensor_by_kind_axis_and_unit():
    channels = [
        ("gyro_z", "rad/s"),
        ("wrist_acc_y", "m/s²"),
        ("ankle_acc_x", "g"),
        ("mag_x", "µT"),
        ("ecg", "mV"),
    ]
    assert imu_readings([Channel(*channel) for channel in channels]) == [
        ImuReading(5, pytest.approx(np.pi / 180)),
        ImuReading(1, 9.80665),
        *[None] * 3,
    ]


def test_a_channel_that_the_sensor_lacks_stops_the_live_sketch_from_building(tmp_path, caplog):
    export(ecg_model(), tmp_path, format="arduino", force=True)
    assert "The Live sketch cannot read" in caplog.text
    with pytest.raises(AssertionError, match="Read it here"):
        on_this_computer(tmp_path / "model", "Live", tmp_path)


def test_the_library_has_its_manifests_and_can_be_exported_again(library):
    properties = dict(
        line.split("=") for line in (library / "library.properties").read_text().splitlines()[1:]
    )
    assert properties.keys() >= {
        "name",
        "version",
        "author",
        "maintainer",
        "sentence",
        "paragraph",
        "url",
        "architectures",
    }
    assert properties["name"] == json.loads((library / "library.json").read_text())["name"] == library.name
    assert all((sketch / f"{sketch.name}.ino").is_file() for sketch in (library / "examples").iterdir())
    assert export(motion_model("dpl"), library.parent, name="steps", format="arduino")
    with pytest.raises(InputError, match="clash"):
        export(motion_model("dpl"), library.parent, name="Bench", format="arduino")


FAKE_CLI = """
import argparse, json, pathlib, shutil, sys
here, parser = pathlib.Path(sys.argv[0]).parent, argparse.ArgumentParser(allow_abbrev=False)
# The flags that arduino-cli's reference gives for each command.
flags = {"compile": "fqbn libraries output-dir build-property", "upload": "fqbn port input-dir"}[sys.argv[1]]
for flag in flags.split():
    parser.add_argument(f"--{flag}")
parser.add_argument("sketch", type=pathlib.Path)
given = parser.parse_args(sys.argv[2:])
assert (given.sketch / f"{given.sketch.name}.ino").is_file()
if (here / "complaint").exists():
    sys.exit((here / "complaint").read_text())
if sys.argv[1] == "compile":
    assert not given.libraries or list(pathlib.Path(given.libraries).glob("*/src/model.h"))
    pathlib.Path(given.output_dir).mkdir()
    for form in ("elf", "hex"):
        shutil.copy(here / form, pathlib.Path(given.output_dir, f"{given.sketch.name}.ino.{form}"))
else:
    assert pathlib.Path(given.input_dir, f"{given.sketch.name}.ino.hex").is_file()
    (here / "uploaded").write_text(f"{given.sketch.name} {given.fqbn} {given.port}")
"""


@pytest.fixture
def arduino_cli(on_nrf, tmp_path, monkeypatch):
    """The folder of a stand-in for it, which answers with a sketch at 0x26000."""
    if os.name == "nt":
        missing("scripts that run as programs")
    (tmp_path / "arduino-cli").write_text(f"#!{sys.executable} -S{FAKE_CLI}")
    (tmp_path / "arduino-cli").chmod(0o755)
    (tmp_path / "elf").write_bytes(on_nrf.elf)
    (tmp_path / "hex").write_bytes(as_hex(on_nrf))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_build_and_flash_drive_arduino_cli(arduino_cli, model_file, on_nrf):
    assert hartool("build", model_file, "--board", "feather-sense").code == 0
    assert Path("firmware/feather-sense.uf2").read_bytes() == as_uf2(on_nrf, 0xADA52840)
    assert hartool("flash", model_file, "--board", "feather-sense", "--dry-run").code == 0
    assert not Path("uploaded").exists()
    assert (
        "hartool record"
        in hartool("flash", "--board", "feather-sense", "--sketch", "logger", "--port", "P").err
    )
    assert Path("uploaded").read_text() == "Logger adafruit:nrf52:feather52840sense P"


def test_a_sketch_that_was_linked_over_the_softdevice_is_not_uploaded(arduino_cli, model_file):
    outcome = hartool("flash", model_file, "--board", "xiao-nrf52840-sense", "--port", "P")
    assert outcome.code == 1
    assert "must start at 0x27000" in outcome.err
    assert not Path("uploaded").exists()


@pytest.mark.parametrize(
    ("complaint", "message"),
    [
        (None, "which was not found"),
        (
            "Error during build: Platform 'adafruit:nrf52' not found: platform not installed",
            "core install adafruit:nrf52",
        ),
        ("fatal error: Adafruit_LSM6DS33.h: No such file or directory", 'lib install "Adafruit LSM6DS"'),
        (
            "ld: region `FLASH' overflowed by 1234 bytes",
            "does not fit feather-sense: region `FLASH' overflowed by 1234",
        ),
        ('exec: "adafruit-nrfutil": executable file not found in $PATH', "pip install adafruit-nrfutil"),
        ("something else", "failed:\nsomething else"),
    ],
)
def test_the_complaints_of_arduino_cli_get_a_remedy(arduino_cli, model_file, complaint, message):
    Path("complaint").write_text(complaint) if complaint else Path("arduino-cli").unlink()
    outcome = hartool("build", model_file, "--board", "feather-sense", "--sketch", "live")
    assert outcome.code
    assert message in outcome.err


PROJECT = """cmake_minimum_required(VERSION 3.13)
project(app C)
add_subdirectory(export)
add_executable(app main.c)
target_link_libraries(app hartool::first hartool::second)
"""
PROGRAM = """#include "first.h"
#include "second.h"
first_state_t a;
second_state_t b;
int main(void) { return !first_selftest(&a) || !second_selftest(&b); }
"""


def test_cmake_builds_two_models_of_one_folder_into_a_program(tmp_path):
    for name in ("first", "second"):
        export(motion_model("dpl"), tmp_path / "export", name=name)
    write_sources(tmp_path, {"CMakeLists.txt": PROJECT, "main.c": PROGRAM})
    succeeds([tool("cmake"), "-S", ".", "-B", "build"], tmp_path)
    succeeds([tool("cmake"), "--build", "build"], tmp_path)
    succeeds([tmp_path / "build" / "app"], tmp_path)


def test_a_cmake_file_of_the_users_is_left_alone(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("mine")
    assert tmp_path / "model.c" in export(motion_model("dpl"), tmp_path)
    assert (tmp_path / "CMakeLists.txt").read_text() == "mine"


def test_the_live_sketch_goes_on_where_micros_wraps_at_26_bits(library, tmp_path):
    model, samples = motion_model("dpl"), motion().recordings[0].samples
    program = on_this_computer(library, "Live", tmp_path, ["-DMICROS_OF_CYCLES"])
    assert len(felt(program, samples).splitlines()) == len(
        run_fixed(model.fixed, model.encoding.counts(samples)).sample
    )


def test_a_nano_33_gives_true_axes_to_a_model_that_was_not_recorded_in_its_mirrored_ones(tmp_path, caplog):
    model, samples = motion_model("dpl"), motion().recordings[0].samples
    with caplog.at_level("INFO", "hartool"):
        export(model, tmp_path / "kept", format="arduino")
        assert caplog.text.count("NANO33_MIRRORED") == 1
        channels = tuple(Channel(f"accel_{axis}", "g") for axis in "xyz")
        export(
            replace(model, signature=replace(model.signature, channels=channels)), tmp_path, format="arduino"
        )
        assert caplog.text.count("NANO33_MIRRORED") == 1
    printed = {}
    for sketch in ("Live", "Logger"):
        (tmp_path / sketch).mkdir()
        program = on_this_computer(tmp_path / "model", sketch, tmp_path / sketch)
        printed[sketch] = felt(program, samples[:, [1, 0, 2]] * [-1, -1, 1]).decode().splitlines()
    expected = Results.of(run_fixed(model.fixed, model.encoding.counts(samples)))
    assert np.allclose(
        [int(line.split()[1][:-1]) for line in printed["Live"]], expected.confidence / 327.68, atol=1
    )
    assert printed["Logger"][0].startswith("time (ms),accel_x (g),")
    assert np.allclose(np.array(printed["Logger"][1].split(",")[1:4], float), samples[0], atol=1e-4)
