"""With small blocks and no memory to spare, every command gives what it gives in memory, and never holds it all."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hartool
from hartool import blocks
from hartool.host.api import read
from hartool.host.device import native
from hartool.system import spool
from hartool.train.data import files, selection
from hartool.train.data.checks import drift
from hartool.train.data.checks.duplicates import find_duplicates, stretches
from hartool.train.data.logs import meaning
from hartool.train.data.read import read_data
from hartool.train.data.timing import rates, resampling, spacing, stamped, timestamps
from hartool.train.evaluation import mounting
from support import cli
from support.ecg import write_records
from support.gestures import gesture_model, gestures, step_model
from support.motion import motion, motion_model, write_csv
from support.tables import labels_of, lengths_of, lines, samples_of, wave, write
from support.wearers import wearer_model

ROWS = 48_000


@pytest.fixture
def shrink(monkeypatch):
    """Calling it makes all that follows work in small blocks from disk, and fails the test on a large read."""

    def whole(array, *arguments, **keywords):
        assert len(array) < ROWS / 2, "a long array was read whole"
        return load(array, *arguments, **keywords)

    def apply():
        for module, values in {
            blocks: {"BLOCK_VALUES": 9000},
            files: {"BLOCK_BYTES": 200_000},
            read: {"STREAMING_BYTES": 0, "TRAINING_BYTES": 0},
            spool: {"STREAMING_BYTES": 0},
            rates: {"_LOOKED_AT": 8192},
            drift: {"_LOOKED_AT": 8192},
            stamped: {"PART_ROWS": 8192},
            timestamps: {"PART_ROWS": 8192},
            meaning: {"PART_ROWS": 8192},
            spacing: {"_BLOCK_ROWS": 5000},
            resampling: {"_BLOCK_ROWS": 5000, "_MEAN_ROWS": 5000},
            selection: {"_BATCH_VALUES": 20_000},
            stretches: {"_MOST_IN_MEMORY": 0},
            mounting: {"_MOST_SAMPLES": 8000},
        }.items():
            for name, value in values.items():
                monkeypatch.setattr(module, name, value)

    load = blocks.LongArray.__array__
    apply.strictly = lambda: (apply(), monkeypatch.setattr(blocks.LongArray, "__array__", whole))
    return apply


def one_long(dataset):
    samples, labels = (
        np.concatenate([getattr(r, name) for r in dataset.recordings]) for name in ("samples", "labels")
    )
    return replace(
        dataset,
        recordings=(
            replace(dataset.recordings[0], samples=samples, labels=labels, subject="9", source="day"),
        ),
    )


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return write_csv(one_long(motion(subjects=40, seed=5)), tmp_path_factory.mktemp("day")) / "day.csv"


def faulty(kind, rng):
    times = np.arange(ROWS) / 50
    kept = rng.random(ROWS) > 0.01
    kept[20_000:20_400] = False
    stamps = {
        "lost rows": times,
        "drift": times * 1.003,
        "jitter": times + rng.uniform(0, 0.018, ROWS),
        "packets": times[np.arange(ROWS) // 8 * 8],
        "restart": times % 700,
    }.get(kind, times)
    samples = wave(times / 3).astype(object)
    samples[rng.integers(0, ROWS, 300), 1] = ""
    samples[30_000, 0] = 9999
    rows = np.array(
        lines(np.round(stamps, 4), samples, np.array(["sit", "walk"])[np.arange(ROWS) // 7001 % 2])
    )
    return rows[::-1] if kind == "reversed" else rows if kind == "packets" else rows[kept]


@pytest.mark.parametrize("kind", ["lost rows", "drift", "jitter", "packets", "restart", "reversed"])
def test_repairs_do_not_show_where_parts_meet(kind, tmp_path, shrink):
    path = write(
        tmp_path / "log.csv", "time (s),x,y,z,label", faulty(kind, np.random.default_rng(0)).tolist()
    )
    wanted = read_data(path)
    shrink()
    with spool.spooling_beyond(0):
        got = read_data(path)
    assert blocks.is_long(got.recordings[0].samples)
    assert (lengths_of(got), got.rate_hz) == (lengths_of(wanted), wanted.rate_hz)
    np.testing.assert_allclose(samples_of(got), samples_of(wanted), atol=1e-6)
    assert labels_of(got) == labels_of(wanted)


@pytest.mark.parametrize("target_hz", [20, 33.337, 128])
def test_resampling_in_blocks_is_resampling_at_once(target_hz, monkeypatch):
    samples = np.random.default_rng(0).normal(size=(9000, 2))
    wanted = resampling.resampled(samples, 50, target_hz)
    monkeypatch.setattr(resampling, "_BLOCK_ROWS", 1000)
    np.testing.assert_allclose(resampling.resampled(samples, 50, target_hz), wanted, atol=1e-9)


def test_sensors_are_joined_and_labelled_from_disk(tmp_path, shrink):
    times = np.arange(ROWS) / 50
    write(tmp_path / "acc.csv", "time (s),x,y,z", lines(times, wave(times)))
    write(tmp_path / "gyro.csv", "time (s),x,y,z", lines(times[100::2], wave(times[100::2])))
    write(tmp_path / "labels.csv", "start,end,label", "10,500,sit", "600,900,walk")
    wanted = cli.hartool("inspect", tmp_path, "--json").json
    shrink.strictly()
    got = cli.hartool("inspect", tmp_path, "--json", "--plot", tmp_path / "a.png").json
    assert got == {
        name: pytest.approx(value) if name in ("means", "deviations") else value
        for name, value in wanted.items()
    }


@pytest.mark.parametrize(
    "command",
    [
        "predict",
        "predict --float",
        "predict --runs",
        "predict --summary hour",
        "evaluate --json",
        "evaluate --json --aligned --rotate x180",
        pytest.param("bench --json --limit 400", marks=pytest.mark.slow),
    ],
)
def test_a_command_answers_as_it_does_in_memory(command, day, tmp_path, shrink):
    hartool.save_model(motion_model("hf-svm"), tmp_path / "m.hartool")
    name, *flags = command.split()
    wanted = cli.hartool(name, tmp_path / "m.hartool", day, *flags)
    shrink.strictly()
    got = cli.hartool(name, tmp_path / "m.hartool", day, *flags)
    assert (got.code, got.out) == (0, wanted.out)


@pytest.mark.parametrize("made", [gesture_model, step_model])
def test_events_and_counts_are_the_same(made, day, tmp_path, shrink):
    model = made()
    path = write_csv(one_long(gestures(subjects=8, first=11)), tmp_path) if made is gesture_model else day
    merged = {} if made is gesture_model else {"merge": {model.classes[0]: ["rest"]}}
    rows, metrics = hartool.predict(model, path), hartool.evaluate(model, path, **merged)
    shrink.strictly()
    pd.testing.assert_frame_equal(hartool.predict(model, path), rows)
    assert hartool.evaluate(model, path, **merged) == metrics


def test_a_holter_is_the_same(tmp_path, shrink):
    write_records(tmp_path, wearers=1, seconds=400)
    wanted = [cli.hartool(name, "ecg-monitor", tmp_path, "--json").json for name in ("holter", "evaluate")]
    shrink.strictly()
    assert [
        cli.hartool(name, "ecg-monitor", tmp_path, "--json").json for name in ("holter", "evaluate")
    ] == wanted


def test_training_keeps_no_whole_recording(day, shrink, monkeypatch):
    monkeypatch.setattr("hartool.quantize.calibration._STRETCH", 4000)
    monkeypatch.setattr("hartool.quantize.calibration._MOST_READ", 100_000)
    shrink.strictly()
    assert hartool.train_model(day, model="linear").test.fixed_accuracy > 0.98


def test_long_copies_are_found_from_disk(shrink):
    data = one_long(motion(subjects=20))
    (first,) = data.recordings
    other = replace(
        first, source="copy", samples=first.samples[5000:15_000] * 9.81, labels=first.labels[5000:15_000]
    )
    shrink.strictly()
    recordings = tuple(replace(r, samples=blocks.in_blocks(r.samples)) for r in (first, other))
    found = find_duplicates(replace(data, recordings=recordings))
    assert [(each.source, each.original, each.samples, each.other_labels) for each in found.repeats] == [
        ("copy", "day", 10_000, 0)
    ]
    assert lengths_of(found.distinct) == [24_000]


@pytest.mark.slow
@pytest.mark.parametrize(
    "made", [gesture_model, step_model, lambda: wearer_model(novelty=0.05, adaptable=True)]
)
def test_the_compiled_model_gives_the_rows_of_the_reference(made, shrink, monkeypatch):
    model = made()
    data = gestures(subjects=2, first=11) if made is gesture_model else motion(seconds=60)
    data = replace(
        data,
        channels=model.signature.channels,
        recordings=tuple(
            replace(r, samples=np.tile(r.samples, 2)[:, : len(model.signature.channels)])
            for r in data.recordings
        ),
    )
    wanted = hartool.predict(model, data)
    shrink()
    monkeypatch.setattr(native, "WORTHWHILE_VALUES", 0)
    monkeypatch.setattr("hartool.host.api.predict.run_blocks", None)
    assert len(wanted) > 20
    pd.testing.assert_frame_equal(hartool.predict(model, data), wanted)
