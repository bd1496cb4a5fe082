"""The exported Kotlin and JNI on a JVM, against the stand-ins in `jvm/`. Everything is compiled once."""

import json
import os
import subprocess
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
from elftools.elf.elffile import ELFFile

from hartool import export
from hartool.graph.stream import Results
from hartool.monitor.watch import NOISY, STATUSES
from hartool.ops.describe import Describe
from hartool.ops.gravity import Gravity
from hartool.ops.windows import Windows
from hartool.quantize.evaluator import run_fixed
from hartool.recording import Channel
from hartool.statistics import Feature
from support.cases import all_cases
from support.cases.layers import dense
from support.device import STRICT, succeeds
from support.graphs import model_of, waves
from support.needs import tool
from support.tflite import HOSTILE_LABELS, interpreter, need_tflite, reference_results

pytestmark = pytest.mark.slow

JVM = Path(__file__).with_name("jvm")
QUICK = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
ACCELEROMETER, GYROSCOPE, RATE_HZ = 1, 4, 50
NATIVE = {
    "epochs": "epochs_filtered_and_overlapping",
    "beats": "beats_template",
    "monitor": "monitor",
    "events": "trigger",
    "counts": "count",
    "taught": "taught",
}
BOOT_NS = 10**15
CHANNELS = (*(Channel(f"gyro_{a}", "deg/s") for a in "zyx"), *(Channel(f"acc_{a}", "g") for a in "xyz"))


class App:
    def __init__(self, folder):
        need_tflite()
        self.folder, self.model = folder, watch_model()
        export(self.model, folder, "tflite", name="wrist_watch")
        self._tflite = interpreter((folder / "wrist_watch.tflite").read_bytes())
        self.native = {name: all_cases()[case] for name, case in NATIVE.items()}
        for name, case in self.native.items():
            export(case.model, folder / name, "tflite", name=name, force=True)
            flags = f"-DCMAKE_C_FLAGS={' '.join(STRICT)}"
            succeeds([tool("cmake"), "-S", name, "-B", f"{name}/build", flags], folder)
            succeeds([tool("cmake"), "--build", f"{name}/build"], folder)
        succeeds([tool("javac"), *(f"-J{flag}" for flag in QUICK), "-d", "out", *JVM.rglob("*.java")], folder)
        sources = [JVM / "Driver.kt", *folder.glob("*.kt"), *folder.glob("*/?*Classifier.kt")]
        kotlinc = [tool("kotlinc"), *(f"-J{flag}" for flag in QUICK), "-Werror", "-no-reflect"]
        succeeds([*kotlinc, "-cp", "out", "-include-runtime", "-d", "app.jar", *sources], folder)

    def run(self, *lines):
        """What the driver prints, by the first word of each line."""
        (self.folder / "script").write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
        libraries = os.pathsep.join(f"{name}/build" for name in self.native)
        command = [tool("java"), *QUICK, "-Xcheck:jni", f"-Djava.library.path={libraries}"]
        command += ["-cp", f"app.jar{os.pathsep}out", "DriverKt", "script"]
        printed, pipe = {}, subprocess.PIPE
        with subprocess.Popen(command, cwd=self.folder, stdin=pipe, stdout=pipe, text=True) as java:
            for line in java.stdout:
                word, _, rest = line.strip().partition(" ")
                if word == "invoke":
                    print(self._answer(*rest.split(" ", 1)), file=java.stdin, flush=True)
                else:
                    printed.setdefault(word, []).append(rest)
        assert java.returncode == 0
        assert "WARNING" not in printed  # of -Xcheck:jni
        return printed

    def _answer(self, signature, inputs):
        given = {name: np.array(value[0], np.float32) for name, value in json.loads(inputs).items()}
        outputs = self._tflite.get_signature_runner(signature)(**given)
        return "".join(f"{name} {v.dtype} {' '.join(map(str, v))}\n" for name, v in outputs.items())


def watch_model():
    features = tuple(Feature(name, (at,)) for name in ("mean", "log_deviation") for at in range(9))
    stages = [Describe(features, np.full(9, 0.01)), dense(18, len(HOSTILE_LABELS))]
    model = model_of(waves(6), Windows(50, 20), stages, [Gravity.design((3, 4, 5), 0.02)])
    return replace(model, classes=HOSTILE_LABELS, signature=replace(model.signature, channels=CHANNELS))


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    return App(tmp_path_factory.mktemp("android"))


def results(printed):
    """Columns: label, confidence, sample, time, heart rate, then the scores."""
    return np.array([line.split()[1:] for line in printed["result"]], float)


def signal(seconds):
    """(times, 6) in the model's channels and units: offsets, and tones up to 11 Hz."""
    tones = np.sin(2 * np.pi * np.outer(seconds, [0.7, 3, 11, 1.3, 5, 9]) + np.arange(6))
    return tones * (0.6 + 0.4 * np.sin(seconds)[:, None]) + np.arange(6) / 5


def events(sensor, hz, start, stop, extra=lambda seconds: 0):
    """In Android's units and order of axes, with a jitter of 30% of a step."""
    seconds = np.arange(start, stop, 1 / hz)
    seconds[1:] += np.random.default_rng(sensor).uniform(-0.3, 0.3, len(seconds) - 1) / hz
    values = signal(seconds) + extra(seconds[:, None])
    values = values[:, 3:] * 9.80665 if sensor == ACCELEROMETER else np.radians(values[:, 2::-1])
    return [("event", sensor, BOOT_NS + round(t * 1e9), *row) for t, row in zip(seconds, values, strict=True)]


def in_batches(*streams, seconds=1e-9):
    """Each sensor in turn delivers all that it has from so many seconds."""
    merged = [event for stream in streams for event in stream]
    return sorted(merged, key=lambda event: (event[2] // (seconds * 1e9), event[1]))


def recorded(app, lines):
    found = results(app.run(("open", "recorder"), ("start", ACCELEROMETER, GYROSCOPE), *lines))
    return found[:, 2], (found[:, 3] - BOOT_NS) / 1e9, found[:, 5:]


def test_uneven_events_of_two_sensors_become_even_samples_in_the_models_units(app):
    streams = events(ACCELEROMETER, 203, 0, 6), events(GYROSCOPE, 97, 0.137, 6)
    index, seconds, samples = recorded(app, in_batches(*streams))
    np.testing.assert_array_equal(index, np.arange(len(index)))
    np.testing.assert_allclose(seconds, 0.137 + index / RATE_HZ, atol=1e-9)
    assert seconds[-1] > 5.8
    errors = np.abs(samples - signal(seconds))[8:].max(axis=0)
    assert (errors < [0.002, 0.01, 0.1, 0.002, 0.01, 0.03]).all(), errors
    np.testing.assert_array_equal(recorded(app, in_batches(*streams, seconds=2))[2], samples)


def test_a_fast_sensor_causes_no_aliases(app):
    def hum(seconds):
        return np.sin(2 * np.pi * 47 * seconds) + np.sin(2 * np.pi * 396 * seconds)

    streams = (events(sensor, 2000, 0, 2, hum) for sensor in (ACCELEROMETER, GYROSCOPE))
    _, seconds, samples = recorded(app, in_batches(*streams))
    assert np.abs(samples - signal(seconds))[8:].max() < 0.05


def test_a_pause_starts_the_stream_afresh(app):
    steady = events(GYROSCOPE, 100, 0, 9)
    spans = [(0, 2), (2.2, 4), (6, 9)]
    broken = [event for span in spans for event in events(ACCELEROMETER, 100, *span)]
    again = in_batches(events(GYROSCOPE, 100, 1, 2), events(ACCELEROMETER, 100, 1, 2))
    index, seconds, samples = recorded(app, [*in_batches(steady, broken, seconds=7), *again])
    # The short gap is bridged. The long one starts afresh, and so does a clock that goes back.
    assert seconds[index == 0] == pytest.approx([0, 6, 1])
    assert not ((seconds > 4) & (seconds < 6)).any()
    assert np.abs(samples - signal(seconds))[(seconds > 6) & (index > 8)].max() < 0.1


def test_repeated_late_and_nan_events_are_dropped(app):
    clean = in_batches(events(ACCELEROMETER, 100, 0, 2), events(GYROSCOPE, 100, 0, 2))
    spoiled = []
    for _, sensor, time, *values in clean:
        spoiled += [("event", sensor, time, *values), ("event", sensor, time, 99, 99, 99)]
        spoiled += [("event", sensor, time - 1000, 99, 99, 99), ("event", sensor, time + 1, "NaN", 0, 0)]
    np.testing.assert_array_equal(recorded(app, spoiled)[2], recorded(app, clean)[2])


def test_the_class_gives_the_results_of_the_float_model(app):
    lines = in_batches(events(ACCELEROMETER, 100, 0, 8), events(GYROSCOPE, 100, 0, 8))
    samples = recorded(app, lines)[2]
    wanted = reference_results(app.model, samples)
    start = ("start", ACCELEROMETER, GYROSCOPE)
    printed = app.run(("open", "tflite"), ("labels",), start, *lines, ("stop",), *lines, start, *lines)
    assert printed["listening"][:2] == ["4 10000", "1 10000"]
    assert (
        tuple(bytes.fromhex(word[1:]).decode() for word in printed["labels"][0].split()) == app.model.labels
    )
    first, second = np.split(results(printed), 2)
    np.testing.assert_array_equal(first, second)
    count = len(samples) // 20 - 2
    np.testing.assert_array_equal(first[:, [0, 2]].T, [wanted.label[:count], wanted.sample[:count]])
    np.testing.assert_array_equal(first[:, 3], BOOT_NS + first[:, 2] * 20e6)
    np.testing.assert_allclose(first[:, 1], wanted.confidence[:count], atol=1e-4)
    np.testing.assert_allclose(first[:, 5:], wanted.scores[:count], atol=1e-4)
    assert bytes.fromhex(printed["result"][0].split()[0][1:]).decode() == HOSTILE_LABELS[wanted.label[0]]


def test_misuse_is_refused_with_the_cause(app):
    lines = [
        ("open", "another"),
        ("open", "tflite"),
        ("start", GYROSCOPE),
        ("push", 1, 2),
        ("close",),
        ("close",),
    ]
    printed = app.run(*lines, ("push", *range(6)), ("open", "beats"), ("start", ACCELEROMETER))
    causes = ["not the one that was exported", "sensor of type 1", "6 values, not 2", "closed", "Use push()"]
    assert all(cause in refusal for cause, refusal in zip(causes, printed["refused"], strict=True))
    assert len(printed["unregistered"]) == len(printed["released"]) == 1


def test_a_monitor_has_its_status_in_kotlin(app):
    case = app.native["monitor"]
    lines = [line for row in case.samples.astype(np.float32) for line in (("push", *row), ("status",))]
    shown = [status for status, _ in groupby(app.run(("open", "monitor"), *lines)["status"])]
    changes = run_fixed(case.model.fixed, case.model.encoding.counts(case.samples)).statuses.of_status(NOISY)
    assert shown == ["noisy", *(STATUSES[status] for _, status in changes)]
    assert len(set(shown)) > 4


def test_the_jni_wrapper_is_bit_exact_and_fit_for_16_kb_pages(app):
    for name, case in app.native.items():
        pushes = [("push", *row) for row in case.samples.astype(np.float32)]
        printed = app.run(("open", name), *pushes[:333], ("reset",), *pushes)
        counts = case.model.encoding.counts(case.samples)
        wanted = Results.of(run_fixed(case.model.fixed, counts))
        assert printed["selftest"] == ["true"]
        assert len(wanted) > 2
        found = results(printed)[len(run_fixed(case.model.fixed, counts[:333]).sample) :]
        rates = wanted.outputs.get("heart_rate", wanted.outputs.get("count", np.zeros(len(wanted))))
        columns = [wanted.label, wanted.confidence / 32768, wanted.sample, np.full(len(wanted), -1), rates]
        np.testing.assert_array_equal(found, np.column_stack([*columns, wanted.scores]))
        with (app.folder / name / "build" / f"lib{name}_jni.so").open("rb") as library:
            assert {part["p_align"] for part in ELFFile(library).iter_segments("PT_LOAD")} == {16384}


def test_a_wearer_is_taught_saved_loaded_and_forgotten(app):
    samples, spare = app.native["taught"].samples[:256], 5
    windows = [[("push", *row) for row in part] for part in np.split(samples, 8)]
    lessons = [line for window in windows for line in (*window, ("learn", spare))]
    listen = [line for window in windows[:4] for line in window]
    steps = [("save",), ("forget",), ("reset",), *listen, ("load",), *listen, ("damage",), ("load",), *listen]
    printed = app.run(("open", "taught"), *lessons, ("learn", 300), *steps)
    assert printed["learn"] == ["NO_RESULT", *["LEARNED"] * 7, "NO_SUCH_CLASS"]
    assert printed["load"] == ["true", "false"]
    assert (results(printed)[-9:, 0] == spare).reshape(3, 3).any(axis=1).tolist() == [False, True, True]
