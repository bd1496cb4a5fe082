"""Random recordings in random dialects are read back, and damaged ones fail only with a message."""

import contextlib
import csv
import gzip
import io
import random
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from hartool import read_data
from hartool.errors import InputError
from hartool.train.data.summary import summarise
from support.mutation import mutated
from support.tables import labels_of, lengths_of, names_of, samples_of

pytestmark = pytest.mark.filterwarnings("error")

NAMES = (["x", "y", "z"], ["accX", "accY", "accZ", "gyroX", "gyroY", "gyroZ"], ["ecg"], ["Kraft", "Höhe"])
LABELS = ("walk", "sit down", "sit-down", "7", 'a"b\\', "stairs, up", "été", "a;b", "#1")
START = datetime(2024, 12, 31, 23, 59, 58)
CLOCKS = {
    "time": lambda time, number: number(f"{time:.4f}"),
    "Time (ms)": lambda time, number: number(f"{5000 + 1000 * time:.1f}"),
    "timestamp": lambda time, number: str(1_710_408_600 * 10**9 + round(time * 1e9)),
    "datetime": lambda time, number: (START + timedelta(seconds=time)).isoformat(),
    "Date": lambda time, number: (START + timedelta(seconds=time)).strftime("%d.%m.%Y %H:%M:%S.%f"),
    None: None,
}


def random_table(rng):
    """The bytes of a table, the options that it needs, and its rate, names, values and labels."""
    rate, names, count = rng.choice([10, 25, 50, 100, 250]), rng.choice(NAMES), rng.randint(30, 120)
    separator, decimal = rng.choice(",;\t| "), rng.choice(".,")
    spelling, scale = rng.choice([("{:.4f}", 1), ("{:.5E}", 1e-3), ("{:+.2f}", 300), ("{:.0f}", 2000)])
    cells = [[spelling.format(rng.gauss(0, scale)) for _ in names] for _ in range(count)]
    labels = [label for label in rng.sample(LABELS, 3) for _ in range(count // 3 + 1)][:count]
    minus = rng.choice("--−")

    def number(text):
        return text.replace(".", decimal).replace("-", minus)

    columns = [[name, *(number(row[at]) for row in cells)] for at, name in enumerate(names)]
    if clock := rng.choice(list(CLOCKS)):
        columns.insert(
            rng.choice([0, len(columns)]), [clock, *(CLOCKS[clock](at / rate, number) for at in range(count))]
        )
    columns.insert(rng.choice([0, len(columns)]), [rng.choice(["label", "Activity", "CLASS"]), *labels])
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(
        zip(*columns, strict=True)
    )
    lines = text.getvalue().splitlines()
    lines.insert(rng.randint(1, count), rng.choice(["", "   ", "battery low"]))
    lines[:0] = rng.sample(["Session 12", "", "# firmware 1.2", "Device: left wrist"], rng.randint(0, 3))
    end = rng.choice(["\n", "\r\n", "\r"])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"] + ["cp1252"] * (minus == "-"))
    content = (end.join(lines) + rng.choice(["", end, end * 3])).encode(encoding)
    return content, {} if clock else {"rate": rate}, (rate, names, np.array(cells, float), labels)


def packed(content, rng):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        writer.writestr(zipfile.ZipInfo("inner/log.csv"), content)
    return rng.choice([content, content, content, gzip.compress(content, mtime=0), archive.getvalue()])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_a_random_table_is_read_back(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "log.csv"
    for _ in range(50):
        content, options, (rate, names, values, labels) = random_table(rng)
        path.write_bytes(packed(content, rng))
        dataset = read_data(path, **options)
        assert (dataset.rate_hz, names_of(dataset), lengths_of(dataset)) == (rate, names, [len(values)]), (
            content
        )
        assert labels_of(dataset) == labels, content
        np.testing.assert_allclose(samples_of(dataset), values, rtol=1e-12)


OTHERS = [
    *(path.read_bytes()[:2500] for path in sorted((Path(__file__).parent / "loggers").glob("[a-z]*"))),
    b"@relation r\n@attribute a real\n@attribute 'b c' real\n@attribute class {u,v}\n@data\n"
    + b"1,?,u\n2,3,'v'\n" * 9,
    b"subject,sensor,time,x,y,z\n"
    + b"".join(b"%d,%s,%d,1,2,%d\n" % (n // 40, (b"acc", b"gyro")[n % 2], 10 * n, n) for n in range(80)),
]


def assert_sound(path, **options):
    with contextlib.suppress(InputError):
        dataset = read_data(path, **options)
        assert dataset.recordings
        for recording in dataset.recordings:
            assert recording.samples.shape == (len(recording.labels), len(dataset.channels))
            assert -1 <= recording.labels.min() <= recording.labels.max() < len(dataset.classes)
            assert np.isfinite(recording.samples).all() or not dataset.rate_hz
        assert np.isfinite(summarise(dataset).means).all()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_a_damaged_table_is_read_or_refused(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "log.csv"
    for _ in range(100):
        content, options = random_table(rng)[:2] if rng.random() < 0.5 else (rng.choice(OTHERS), {})
        path.write_bytes(mutated(packed(content, rng) if rng.random() < 0.2 else content, rng))
        assert_sound(path, **options)


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_folder_is_read_or_refused(tmp_path, seed):
    rng = random.Random(seed)
    files = {
        "acc.csv": OTHERS[3],
        "gyro.csv": OTHERS[3],
        "labels.csv": b"start,end,label\n0,0.5,sit\n0.5,1.5,walk\n",
    }
    for _ in range(60):
        damaged = rng.choice(list(files))
        for name, content in files.items():
            (tmp_path / name).write_bytes(mutated(content, rng) if name == damaged else content)
        assert_sound(tmp_path)
