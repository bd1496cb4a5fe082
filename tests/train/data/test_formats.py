"""Every format gives the samples that the same table in text gives, and damaged files fail only with a message."""

import contextlib
import csv
import gzip
import json
import random
import zipfile
from datetime import date, datetime, time, timedelta

import cbor2
import edfio
import numpy as np
import pandas as pd
import pytest

from hartool import limits, read_data
from hartool.errors import InputError
from hartool.train.data import files
from hartool.train.data.formats import actigraphs, edf
from hartool.train.data.selection import class_counts
from support.actigraphs import START, write_cwa, write_geneactiv, write_gt3x
from support.cli import hartool
from support.mutation import mutated
from support.needs import package
from support.tables import labels_of, lengths_of, names_of, samples_of, timed, wave, write

TIMES = np.arange(600) / 50
SAMPLES = wave(TIMES)
LABELS = ["sit"] * 200 + ["walk"] * 400
FRAME = pd.DataFrame({"time": TIMES, **dict(zip("xyz", SAMPLES.T, strict=True)), "label": LABELS})
RECORDS = FRAME.to_dict("records")


def dumped(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))
    return path


def parquet(path, frame=FRAME):
    package("pyarrow")
    frame.to_parquet(path)


def workbook(path, sheets):
    package("openpyxl")
    with pd.ExcelWriter(path) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)


def packets(shape):
    return [shape(RECORDS[at], SAMPLES[at : at + 4].tolist()) for at in range(0, 600, 4)]


def european(path, kind=edfio.Edf, annotations=((0, 4, "sit"), (4, 8, "walk"))):
    signal = edfio.EdfSignal if kind is edfio.Edf else edfio.BdfSignal
    signals = [
        signal(own, 50, label=name, physical_dimension="g", physical_range=(-2, 2))
        for name, own in zip("xyz", SAMPLES.T, strict=True)
    ]
    notes = [edfio.EdfAnnotation(*each) for each in annotations]
    kind(
        signals, recording=edfio.Recording(startdate=date(2024, 1, 2)), starttime=time(9), annotations=notes
    ).write(path)
    return path


WRITERS = {
    "records.json": lambda path: dumped(path, RECORDS),
    "indented.json": lambda path: path.write_text(json.dumps({"device": "a", "data": RECORDS}, indent=2)),
    "columns.json": lambda path: dumped(path, FRAME.to_dict("list")),
    "split.json": lambda path: FRAME.to_json(path, orient="split", index=False),
    "texts.json": lambda path: dumped(
        path, [{"sensor": "Accelerometer"} | {k: str(v) for k, v in r.items()} for r in RECORDS]
    ),
    "nested.json": lambda path: dumped(
        path, [{"t": r["time"], "label": r["label"], "acc": {a: r[a] for a in "xyz"}} for r in RECORDS]
    ),
    "triples.json": lambda path: dumped(
        path, [{"t": r["time"], "label": r["label"], "acc": [r[a] for a in "xyz"]} for r in RECORDS]
    ),
    "packets.json": lambda path: dumped(
        path, packets(lambda r, own: {"t": r["time"], "label": r["label"], "samples": own})
    ),
    "rated.json": lambda path: dumped(path, {"sampling_rate": 50, "acc": SAMPLES.tolist(), "label": LABELS}),
    "lines.jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "lines.jsonl.gz": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "lines.txt": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "records.cbor": lambda path: path.write_bytes(cbor2.dumps(RECORDS)),
    "table.parquet": parquet,
    "dated.parquet": lambda path: parquet(
        path,
        FRAME.drop(columns="time")
        .astype({"label": "category"})
        .set_index(pd.to_datetime(START + TIMES, unit="s", utc=True)),
    ),
    "sheet.xlsx": lambda path: workbook(path, {"Notes": pd.DataFrame({"age": [31]}), "Data": FRAME}),
    "dated.xlsx": lambda path: workbook(
        path,
        {"Data": FRAME.assign(time=[datetime(2024, 1, 1, 23, 59, 55) + timedelta(seconds=t) for t in TIMES])},
    ),
    "fields.npy": lambda path: np.save(path, FRAME.to_records(index=False, column_dtypes={"label": "U4"})),
    "matrix.npz": lambda path: np.savez_compressed(path, X=np.asfortranarray(SAMPLES), y=LABELS, fs=50),
    "columns.npz": lambda path: np.savez(path, **FRAME.to_dict("list")),
    "windows.npz": lambda path: np.savez(
        path, X=SAMPLES.reshape(6, 100, 3), y=LABELS[::100], rate=50, channels=list("xyz")
    ),
    "signals.edf": european,
    "signals.bdf": lambda path: european(path, edfio.Bdf),
}
ACTIGRAPHS = {
    "ax3.cwa": write_cwa,
    "wrist.gt3x": lambda path, samples: write_gt3x(path, samples, 100),
    "link.gt3x": lambda path, samples: write_gt3x(path, samples, 100, link=True),
    "wrist.bin": write_geneactiv,
}


@pytest.mark.parametrize("small_blocks", [False, True])
@pytest.mark.parametrize("name", WRITERS)
def test_each_gives_the_same_samples_and_labels(name, small_blocks, tmp_path, monkeypatch):
    if small_blocks:
        monkeypatch.setattr(files, "BLOCK_BYTES", 2000)
        monkeypatch.setattr(edf, "_ROWS", 120)
    WRITERS[name](tmp_path / name)
    dataset = read_data(tmp_path)
    assert dataset.rate_hz == 50
    assert [name[-1] for name in names_of(dataset)] == list("xyz")
    np.testing.assert_allclose(samples_of(dataset), SAMPLES, atol=1e-4)
    assert labels_of(dataset) == LABELS
    assert len(dataset.recordings) == (6 if name == "windows.npz" else 1)


@pytest.mark.parametrize("name", ACTIGRAPHS)
def test_an_actigraphs_file_is_read_in_pieces(name, tmp_path, monkeypatch):
    for module in (files, actigraphs):
        monkeypatch.setattr(module, "BLOCK_BYTES", 9000)
    samples = wave(np.arange(6000) / 100)
    dataset = read_data(ACTIGRAPHS[name](tmp_path / name, samples))
    (recording,) = dataset.recordings
    assert (dataset.rate_hz, names_of(dataset), dataset.channels[0].unit) == (
        100,
        ["acc_x", "acc_y", "acc_z"],
        "g",
    )
    assert recording.wall_origin_s == pytest.approx(START, abs=1e-3)
    np.testing.assert_allclose(recording.samples, samples, atol=0.003)


@pytest.mark.parametrize("true_hz", [97.0, 103.0])
def test_a_clock_that_is_off_is_brought_to_the_rate_that_was_set(true_hz, tmp_path, caplog):
    dataset = read_data(write_cwa(tmp_path / "a.cwa", wave(np.arange(6000) / true_hz), true_hz))
    (recording,) = dataset.recordings
    np.testing.assert_allclose(
        recording.samples[:-1], wave(np.arange(len(recording.labels) - 1) / 100), atol=0.006
    )
    assert (dataset.rate_hz, len(caplog.records)) == (100, 1)


def test_idle_sleep_and_damage_leave_gaps(tmp_path, caplog):
    assert lengths_of(read_data(write_gt3x(tmp_path / "a.gt3x", SAMPLES, asleep=range(4, 7)))) == [200, 250]
    content = bytearray(write_cwa(tmp_path / "a.cwa", SAMPLES).read_bytes())
    content[1024 + 2 * 512 + 40] ^= 1
    (tmp_path / "a.cwa").write_bytes(content)
    assert lengths_of(read_data(tmp_path / "a.cwa")) == [240, 240]
    assert "left out 1 part that could not be decoded" in caplog.text


def test_edf_may_have_gaps_and_overlapping_annotations(tmp_path):
    path = european(
        tmp_path / "a.edf", annotations=[(0, 12, "sleep"), (2, 1, "arousal"), (5, None, "lights off")]
    )
    assert class_counts(read_data(path)) == {"arousal": 50, "sleep": 550}
    path.write_bytes(
        path.read_bytes()
        .replace(b"EDF+C", b"EDF+D")
        .replace(b"+10\x14\x14", b"+50\x14\x14")
        .replace(b"+11\x14\x14", b"+51\x14\x14")
    )
    dataset = read_data(path)
    assert [(r.start_s, len(r.labels)) for r in dataset.recordings] == [(0, 500), (50, 100)]
    assert dataset.recordings[0].wall_origin_s == START


def test_annotations_may_be_an_edf_of_their_own(tmp_path):
    edfio.Edf([], annotations=[edfio.EdfAnnotation(0, 4, "sit"), edfio.EdfAnnotation(4, 8, "walk")]).write(
        tmp_path / "stages.edf"
    )
    assert (
        labels_of(read_data(european(tmp_path / "a.edf", annotations=()), labels=tmp_path / "stages.edf"))
        == LABELS
    )


def test_a_heartbeat_model_finds_its_lead_among_slower_signals(tmp_path):
    from support.ecg import simulated_data

    lead = simulated_data().recordings[0].samples[:, 0]
    signals = [
        edfio.EdfSignal(np.arange(60.0) % 7, 1, label="SpO2"),
        edfio.EdfSignal(lead, 250, label="ECG II", physical_dimension="mV"),
    ]
    edfio.Edf(signals).write(tmp_path / "night.edf")
    assert read_data(tmp_path / "night.edf").rate_hz == 250
    assert sum(hartool("holter", "ecg-monitor", tmp_path / "night.edf", "--json").json["beats"].values()) > 50


def test_sensors_in_one_file_are_joined(tmp_path):
    sensors = {"Accelerometer": FRAME.drop(columns="label"), "Gyroscope": FRAME.drop(columns="label")[::2]}
    rows = [{"sensor": name} | row for name, frame in sensors.items() for row in frame.to_dict("records")]
    dumped(
        tmp_path / "a.json",
        [{"sensor": "Metadata", "version": "2"}, *sorted(rows, key=lambda row: row["time"])],
    )
    workbook(tmp_path / "a.xlsx", sensors)
    axes = [[dict(zip("xyz", row, strict=True)) for row in own] for own in SAMPLES.reshape(-1, 4, 3).tolist()]
    dumped(
        tmp_path / "b.json",
        {
            "Meas": {
                "IMU6": [
                    {"Timestamp": 80 * at, "ArrayAcc": own, "ArrayGyro": own} for at, own in enumerate(axes)
                ]
            }
        },
    )
    for name in ("a.json", "a.xlsx", "b.json"):
        dataset = read_data(tmp_path / name)
        assert [channel.lower()[:3] for channel in names_of(dataset)] in (["acc"] * 3 + ["gyr"] * 3,)
        np.testing.assert_allclose(samples_of(dataset)[2:590], np.tile(SAMPLES, 2)[2:590], atol=0.01)


def acquisition(samples):
    sensors = [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"]
    return {"protected": {}, "payload": {"interval_ms": 20, "sensors": sensors, "values": samples.tolist()}}


@pytest.mark.parametrize("scale", [1, 20])
def test_an_edge_impulse_export_brings_its_labels_and_split(scale, tmp_path):
    spans = [
        {"label": "sit", "startIndex": 0, "endIndex": 200 * scale - 1},
        {"label": "walk", "startIndex": 200 * scale, "endIndex": 600 * scale - 1},
    ]
    entries = [
        {"path": "training/a.json", "category": "training", "label": {"type": "label", "label": "sit"}},
        {"path": "training/b.cbor", "category": "training", "label": {"type": "unlabeled"}},
        {"path": "testing/c.json", "category": "testing", "label": {"type": "multi-label", "labels": spans}},
    ]
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("info.labels", json.dumps({"version": 1, "files": entries}))
        for entry in entries:
            archive.writestr(
                entry["path"], (cbor2 if "cbor" in entry["path"] else json).dumps(acquisition(SAMPLES))
            )
    dataset = read_data(tmp_path / "export.zip")
    assert labels_of(dataset) == LABELS + ["sit"] * 600 + [None] * 600
    assert [r.subject for r in dataset.recordings] == ["testing", "training", "training"]
    assert (dataset.test_subjects, dataset.channels[0].unit) == (("testing",), "m/s²")


def label_studio(path, form="full", edges=(0, 4, 12)):
    values = [
        {"start": a, "end": b, "instant": False, "timeserieslabels": [name]}
        for name, a, b in zip(("sit", "walk"), edges, edges[1:], strict=False)
    ]
    source = "/data/upload/3/0a1b2c3d-my_walk.csv"
    if form == "csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([["csv", "id", "label"], [source, 1, json.dumps(values)]])
        return path
    skipped = {"was_cancelled": True, "result": [{"value": values[0] | {"timeserieslabels": ["run"]}}]}
    full = {
        "data": {"csv": source},
        "annotations": [{"result": [{"value": value} for value in values]}, skipped],
    }
    return dumped(path, [full if form == "full" else {"csv": source, "id": 1, "label": values}])


@pytest.mark.parametrize("form", ["full", "min", "csv"])
def test_label_studios_export_labels_the_files_that_it_names(form, tmp_path):
    for name in ("my walk", "other"):
        timed(tmp_path / "data" / f"{name}.csv", TIMES)
    export = label_studio(tmp_path / f"project.{'csv' if form == 'csv' else 'json'}", form)
    assert labels_of(read_data(tmp_path / "data", labels=export)) == LABELS + [None] * 600
    assert labels_of(read_data(tmp_path)) == LABELS + [None] * 600


def test_label_studio_counts_rows_where_there_is_no_time(tmp_path):
    FRAME[list("xyz")].to_csv(tmp_path / "my_walk.csv", index=False)
    export = label_studio(tmp_path / "project.json", edges=(0, 4, 10))
    assert class_counts(read_data(tmp_path / "my_walk.csv", labels=export, rate=50)) == {"sit": 4, "walk": 6}


def test_what_lies_beside_text_tables_does_not_stop_them(tmp_path):
    timed(tmp_path / "walk.csv", TIMES)
    np.save(tmp_path / "walk.npy", SAMPLES)
    np.save(tmp_path / "weights.npy", np.ones((20, 5)))
    dumped(tmp_path / "settings.json", {"gain": 2, "ranges": list(range(20))})
    write(tmp_path / "broken.json", "{")
    assert lengths_of(read_data(tmp_path)) == [600]


def test_json_lines_that_are_cut_short_are_read_as_far_as_they_go(tmp_path, caplog):
    (tmp_path / "a.jsonl").write_text("".join(json.dumps(record) + "\n" for record in RECORDS)[:-20])
    assert lengths_of(read_data(tmp_path / "a.jsonl")) == [599]
    assert "cut short" in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "a.mat",
            b"MATLAB 5.0 MAT-file" + b" 1 2 3\n" * 50,
            "a MATLAB file, which hartool does not read. Use writetable",
        ),
        ("a.csv", b"\x89HDF\r\n\x1a\n", "HDF5"),
        ("a.fit", b"\x0e\x10\0\0\0\0\0\0.FIT", "FitCSVTool"),
        ("a.agd", b"SQLite format 3\0", "epoch counts"),
        ("a.pkl.gz", gzip.compress(b"\x80\x04\x95", mtime=0), "pickle"),
        ("export.xml", b'<?xml version="1.0"?>\n<a>\n1,2,3\n1,2,3\n</a>', "XML"),
    ],
)
def test_a_format_that_is_not_read_is_named(name, content, message, tmp_path):
    (tmp_path / name).write_bytes(content)
    for source in (tmp_path, tmp_path / name):
        with pytest.raises(InputError, match=message):
            read_data(source, rate=50)


def test_pickled_arrays_are_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{"x": 1}], object))
    with pytest.raises(InputError, match="without running code"):
        read_data(tmp_path / "a.npy")


def test_sizes_past_a_limit_are_refused_before_they_are_held(tmp_path, monkeypatch):
    package("openpyxl")
    from openpyxl import Workbook

    book = Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="1,048,576 rows and 16,384 columns"):
        read_data(tmp_path / "a.xlsx")
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 5000)
    monkeypatch.setattr(files, "BLOCK_BYTES", 2000)
    with pytest.raises(InputError, match="JSON Lines"):
        read_data(dumped(tmp_path / "a.json", {"data": RECORDS}))


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        (
            ",".join(["time", *(f"ch{n}" for n in range(70))]),
            lambda at: f"{at / 50}" + ",0.5" * 70,
            "70 channels",
        ),
        ("time,x,label", lambda at: f"{at / 50},0.5,class{at}", "The start of .* classes"),
    ],
)
def test_too_many_channels_or_classes_are_refused_from_the_start(header, row, message, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", 8000)
    never_reached = "1" * (limits.MAX_LINE_CHARACTERS + 1)
    with pytest.raises(InputError, match=message):
        read_data(write(tmp_path / "a.csv", header, [row(at) for at in range(2000)], never_reached))


DAMAGED = WRITERS | {name: lambda path, own=own: own(path, SAMPLES) for name, own in ACTIGRAPHS.items()}
DAMAGED["impulse.json"] = lambda path: dumped(path, acquisition(SAMPLES[:20]))
DAMAGED["studio.json"] = label_studio


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [name for name in DAMAGED if not name.endswith(".gz")])
def test_damage_gives_finite_samples_or_a_message(name, tmp_path):
    DAMAGED[name](path := tmp_path / name)
    content, rng, refused = path.read_bytes(), random.Random(name), 25
    labelled = (
        {"sources": timed(tmp_path / "my_walk.csv", TIMES), "labels": path}
        if "studio" in name
        else {"sources": path}
    )
    for _ in range(refused):
        path.write_bytes(mutated(content, rng))
        with contextlib.suppress(InputError):
            assert np.isfinite(samples_of(read_data(**labelled))).all()
            refused -= 1
    assert refused
