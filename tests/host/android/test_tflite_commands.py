"""`export --target tflite`, and `evaluate` and `predict` on what it wrote."""

import io
import json
import subprocess
import sys
import types
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hartool import save_model, train_model
from hartool.codegen.tflite.manifest import MANIFEST, read_manifest
from hartool.errors import InputError
from hartool.host.android.sensors import android_sources
from hartool.host.export.formats import android as android_export
from hartool.recording import Channel, Signature
from support.cli import hartool
from support.motion import blobs, motion, motion_model, write_csv
from support.tflite import HOSTILE_LABELS, need_tflite

pytestmark = pytest.mark.slow

TFLITE = ("--target", "tflite")


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    """Recordings, a model whose windows end within a hop, and its export."""
    need_tflite()
    folder = tmp_path_factory.mktemp("tflite")
    dataset = motion(classes=('a"b\\', "走路", "=1+1"))
    write_csv(dataset, folder / "data")
    save_model(train_model(dataset, "linear", window=2, hop=0.88), folder / "model.hartool")
    files = hartool("export", folder / "model.hartool", *TFLITE, "-o", folder, "--json").json["files"]
    names = ["model.tflite", "ModelClassifier.kt", "Classifier.kt", "Resampler.kt"]
    assert files == [str(folder / name) for name in names]
    return folder


def in_new_process(*arguments, then=""):
    code = f"import sys\nfrom hartool.host.cli.app import main\ntry: main(sys.argv[1:])\nfinally: {then or 'pass'}"
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=True)


def test_predict_gives_the_rows_of_the_float_model(place):
    found, wanted = (
        pd.read_csv(io.StringIO(hartool("predict", place / file, place / "data", "--float").out))
        for file in ("model.tflite", "model.hartool")
    )
    assert set(found.label) == {'a"b\\', "走路", "'=1+1"}
    pd.testing.assert_frame_equal(found, wanted, atol=2e-4)


def test_evaluate_gives_the_float_accuracy_without_tensorflow_or_noise(place):
    wanted = hartool("evaluate", place / "model.hartool", place / "data", "--json").json["test"]
    arguments = ("evaluate", place / "model.tflite", place / "data")
    done = in_new_process(*arguments, "--json", then="assert 'tensorflow' not in sys.modules")
    found = json.loads(done.stdout)["test"]
    assert (found["n"], found["float_accuracy"]) == (wanted["n"], wanted["float_accuracy"])
    assert (found["agreement"], done.stderr) == (None, "")
    assert "in float32 under ai-edge-litert" in hartool(*arguments).out
    assert "Leave --aligned out" in hartool(*arguments, "--aligned").err


def test_the_export_prints_nothing_of_tensorflow_and_repeats_its_bytes(place, tmp_path):
    done = in_new_process("export", place / "model.hartool", *TFLITE, "-o", tmp_path)
    assert [line.split(":")[0] for line in done.stderr.splitlines()] == ["Note", "Next"]
    assert [line.split()[0] for line in done.stdout.splitlines()] == ["Exported", "Model", "Kotlin"]
    assert all(file.read_bytes() == (place / file.name).read_bytes() for file in tmp_path.iterdir())


def test_a_feature_table_keeps_hostile_labels_as_plain_text(tmp_path):
    need_tflite()
    values, labels = blobs(len(HOSTILE_LABELS), count=20, spread=0.1)
    table = pd.DataFrame(values).add_prefix("f").assign(label=labels)
    table.to_csv(tmp_path / "table.csv", index=False)
    model = replace(train_model(tmp_path / "table.csv", "linear", segment="rows"), classes=HOSTILE_LABELS)
    save_model(model, tmp_path / "model.hartool")
    assert hartool("export", tmp_path / "model.hartool", *TFLITE, "--quantize", "-o", tmp_path).code == 0
    manifest = json.loads(zipfile.ZipFile(tmp_path / "model.tflite").read(MANIFEST))
    assert manifest["labels"] == [*HOSTILE_LABELS, "(unknown)"]
    assert (manifest["rate_hz"], manifest["quantized"]) == (None, True)
    assert "走路".encode() in (tmp_path / "model.tflite").read_bytes()
    results = hartool("predict", tmp_path / "model.tflite", tmp_path / "table.csv", "--json").json["results"]
    assert [result["label"] for result in results] == [HOSTILE_LABELS[label] for label in labels]


def test_only_a_quantized_file_is_held_to_the_agreement_of_fixed_point(tmp_path):
    need_tflite()
    model = motion_model("hf-svm")
    stages = (*model.quantization.stages[:-1], replace(model.quantization.stages[-1], agreement=0.9))
    save_model(replace(model, quantization=replace(model.quantization, stages=stages)), tmp_path / "poor")
    command = ("export", tmp_path / "poor", *TFLITE, "-o", tmp_path / "out")
    refused = hartool(*command, "--quantize")
    assert (refused.code, "only 90.0%" in refused.err, (tmp_path / "out").exists()) == (1, True, False)
    assert hartool(*command).code == 0
    size = (tmp_path / "out" / "model.tflite").stat().st_size
    assert hartool(*command, "--quantize", "--force").code == 0
    assert (tmp_path / "out" / "model.tflite").stat().st_size < size


def test_a_file_with_wrong_scores_is_not_written_and_a_foreign_one_is_kept(place, tmp_path, monkeypatch):
    content = (place / "model.tflite").read_bytes()
    monkeypatch.setattr(android_export, "convert", lambda model, quantized: content)
    save_model(train_model(motion(seed=1), "linear", window=2, hop=0.88), tmp_path / "other.hartool")
    outcome = hartool("export", tmp_path / "other.hartool", *TFLITE, "-o", tmp_path / "out")
    assert (outcome.code, "has other scores" in outcome.err, (tmp_path / "out").exists()) == (1, True, False)
    (tmp_path / "model.tflite").write_bytes(content[:1000])
    outcome = hartool("export", place / "model.hartool", *TFLITE, "-o", tmp_path)
    assert (outcome.code, "hartool did not write it" in outcome.err) == (2, True)


def test_without_an_extra_each_command_says_what_to_install(place, tmp_path, monkeypatch):
    export = ("export", place / "model.hartool", *TFLITE, "-o", tmp_path)
    predict = ("predict", place / "model.tflite", place / "data")
    monkeypatch.setitem(sys.modules, "ai_edge_litert.interpreter", None)
    monkeypatch.setitem(sys.modules, "tflite_runtime.interpreter", None)
    assert "In TensorFlow, the file gave" in hartool(*export).err
    outcome = hartool(*predict)
    assert (outcome.code, "not installed" in outcome.err, "hartool[litert]" in outcome.err) == (2, True, True)
    monkeypatch.setitem(sys.modules, "tensorflow", None)
    outcome = hartool(*export)
    assert (outcome.code, 'pip install "hartool[tensorflow]"' in outcome.err) == (2, True)


def test_a_runtime_that_fails_gives_way_to_one_that_works(place, monkeypatch):
    def broken(**options):
        raise SystemError("built for NumPy 1")

    predict = ("predict", place / "model.tflite", place / "data")
    monkeypatch.setitem(sys.modules, "tflite_runtime.interpreter", sys.modules["ai_edge_litert.interpreter"])
    monkeypatch.setitem(sys.modules, "ai_edge_litert.interpreter", types.SimpleNamespace(Interpreter=broken))
    assert hartool(*predict).code == 0
    monkeypatch.setitem(sys.modules, "tflite_runtime.interpreter", types.SimpleNamespace(Interpreter=broken))
    assert "tflite-runtime fails (built for NumPy 1)" in hartool(*predict).err


def test_a_damaged_file_is_refused_or_reads_as_before(place):
    content, rng = (place / "model.tflite").read_bytes(), np.random.default_rng(0)
    manifest, graph_bytes = read_manifest(content, "f"), content.rindex(b"PK\x03\x04")
    for at in [*rng.integers(0, graph_bytes, 20), *range(graph_bytes, len(content))]:
        with pytest.raises(InputError):
            read_manifest(content[:at], "f")
        try:
            found = read_manifest(content[:at] + bytes([content[at] ^ 0x84]) + content[at + 1 :], "f")
        except InputError:
            continue
        assert at >= graph_bytes
        assert found == manifest


@pytest.mark.parametrize(
    ("stem", "unit", "size", "sensor", "factor", "warned"),
    [
        ("acc_", "g", 1, "TYPE_ACCELEROMETER", 1 / 9.80665, False),
        ("", "", 1, "TYPE_ACCELEROMETER", 1 / 9.80665, True),
        ("acc", "", 9.8, "TYPE_ACCELEROMETER", 1, True),
        ("a", "", 1000, "TYPE_ACCELEROMETER", 1000 / 9.80665, True),
        ("Linear Acceleration ", "m/s²", 1, "TYPE_LINEAR_ACCELERATION", 1, False),
        ("gravity_", "m/s²", 9.8, "TYPE_GRAVITY", 1, False),
        ("gyro_", "deg/s", 50, "TYPE_GYROSCOPE", 180 / np.pi, False),
        ("mag_", "gauss", 0.5, "TYPE_MAGNETIC_FIELD", 0.01, False),
        ("position_", "m", 1, None, 1, False),
    ],
)
def test_channels_find_their_android_sensor_and_unit(stem, unit, size, sensor, factor, warned, caplog):
    channels, means = tuple(Channel(stem + axis, unit) for axis in "zx"), np.array([size, 0.0])
    sources = android_sources(Signature(channels, 50.0, means, means, means, means / 10))
    assert [(s.sensor, s.axis) for s in sources] == [(sensor, 2 if sensor else 0), (sensor, 0)]
    assert sources[0].factor == pytest.approx(factor)
    assert ("does not know the unit" in caplog.text) == warned
