"""The table of time and peak memory in docs/results/long-recordings.md. It needs Linux, 10 GB of disk and 15 minutes.

Each command runs in a process of its own, on made-up recordings. It fails if a row of `predict` differs from that for
the same samples in memory.
"""

import io
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import wfdb
from pages import markdown, regenerate

import hartool
from hartool.recording import Channel, Dataset, Recording

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.actigraphs import cwa_header, cwa_sectors
from support.ecg import simulated_data

RATE_HZ, BOUT, HOUR = 100, 60_000, 360_000
CLASSES = ("rest", "walk", "run")
CHANNELS = tuple(Channel(f"acc_{axis}", "g") for axis in "xyz")
_WORK = tempfile.TemporaryDirectory()
FOLDER = Path(_WORK.name)
# A process starts with the peak of its parent, so a small one stands between.
_MEASURED = """
import json, resource, subprocess, sys
with open(sys.argv[1], "w") as out:
    subprocess.run(sys.argv[2:], stdout=out, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps([usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024]))
"""


def bouts(hours: float, seed: int = 0) -> Iterator[tuple[int, np.ndarray]]:
    """Ten minutes of each class in turn, in milli-g, none like another."""
    rng, times = np.random.default_rng(seed), np.arange(BOUT)[:, None] / RATE_HZ
    for number in range(round(hours * HOUR / BOUT)):
        label = number % len(CLASSES)
        swing = (
            300 * label * np.sin(2 * np.pi * (1 + 0.8 * label) * rng.uniform(0.9, 1.1) * times + [0, 1, 2])
        )
        yield label, np.rint(np.array([100, -200, 950]) + swing + rng.normal(0, 20, (BOUT, 3))).astype(int)


def in_memory(hours: float, seed: int = 0) -> Recording:
    labels, samples = zip(*bouts(hours, seed), strict=True)
    return Recording("long", np.vstack(samples) / 1000, np.repeat(labels, BOUT).astype(np.int32), str(seed))


@cache
def model(rate: int = RATE_HZ) -> Path:
    dataset = Dataset(tuple(in_memory(0.5, seed) for seed in range(1, 5)), CHANNELS, RATE_HZ, CLASSES)
    hartool.save_model(hartool.train_model(dataset, device_rate=rate), FOLDER / f"{rate}.hartool")
    return FOLDER / f"{rate}.hartool"


def table(hours: float, faulty: bool = False) -> Path:
    """A faulty one has dates, jitter, 1% of its rows lost, missing values and status lines."""
    rng, texts = np.random.default_rng(0), np.array([f"{n / 1000:.3f}" for n in range(-4000, 4000)], object)
    with (path := FOLDER / "long.csv").open("w") as file:
        file.write("time,acc_x (g),acc_y (g),acc_z (g),label\n")
        for number, (label, samples) in enumerate(bouts(hours)):
            ms = 10 * (number * BOUT + np.arange(BOUT)) + faulty * rng.integers(0, 9, BOUT)
            dates = (np.datetime64("2024-03-14") + ms.astype("m8[ms]")).astype(str) if faulty else None
            stamps = [f"{each / 1000:.2f}" for each in ms.tolist()] if dates is None else dates.tolist()
            rows = zip(stamps, *texts[samples.T + 4000].tolist(), [CLASSES[label]] * BOUT, strict=True)
            lines = list(map(",".join, rows))
            if faulty:
                lines[7::5000] = ["BLE central connected"] * len(lines[7::5000])
                lines[9::1000] = [f"{stamp},,,,{CLASSES[label]}" for stamp in stamps[9::1000]]
                del lines[5::100]
            file.write("\n".join(lines) + "\n")
    return path


def axivity(hours: float) -> Path:
    """Its clock is 1.2% slow, as a real one may be, so every sample is interpolated."""
    with (path := FOLDER / "long.cwa").open("wb") as file:
        file.write(cwa_header())
        for number, (_, samples) in enumerate(bouts(hours)):
            file.write(cwa_sectors(samples / 1000, number * BOUT // 120, 98.8))
    return path


def holter(hours: float) -> Path:
    ecg, rng = simulated_data(), np.random.default_rng(0)
    lead = np.resize(ecg.recordings[0].samples[:, 0], round(hours * 3600 * ecg.rate_hz))
    counts = np.rint(200 * lead + rng.normal(0, 2, len(lead))).astype(np.int16)[:, None].repeat(2, axis=1)
    wfdb.wrsamp(
        "day",
        ecg.rate_hz,
        ["mV"] * 2,
        ["MLII", "V1"],
        d_signal=counts,
        fmt=["16"] * 2,
        adc_gain=[200] * 2,
        baseline=[0, 0],
        write_dir=FOLDER,
    )
    return FOLDER / "day.hea"


def small_files(count: int) -> Path:
    rng = np.random.default_rng(0)
    for number in range(count):
        (folder := FOLDER / "small" / CLASSES[number % 3]).mkdir(parents=True, exist_ok=True)
        rows = np.column_stack([np.arange(200) / 50, rng.normal([0.1, -0.2, 0.95], 0.1, (200, 3))])
        np.savetxt(folder / f"{number}.csv", rows, "%.3f", ",", header="time,x,y,z", comments="")
    return FOLDER / "small"


def measured(*arguments: object) -> str:
    command = [
        sys.executable,
        "-c",
        _MEASURED,
        FOLDER / "out",
        Path(sys.executable).with_name("hartool"),
        *arguments,
    ]
    seconds, peak = json.loads(
        subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True).stdout
    )
    print(arguments[0], seconds, peak, file=sys.stderr)
    return f"{seconds:.0f} s, {peak / 1e6:.0f} MB"


def check_rows(hours: float) -> None:
    dataset = Dataset((in_memory(hours),), CHANNELS, RATE_HZ, CLASSES)
    wanted = hartool.predict(hartool.load_model(model()), dataset).round(
        {"start_s": 6, "end_s": 6, "confidence": 4}
    )
    got = pd.read_csv(io.StringIO((FOLDER / "out").read_text()))
    pd.testing.assert_frame_equal(got.drop(columns="source"), wanted.drop(columns="source"), check_exact=True)


def costs() -> str:
    rows: dict[str, list[str]] = {}
    for tenths in (1, 10):
        found, days = {}, table(7.2 * tenths)
        found["`predict`, 3 days of 3 axes at 100 Hz in one CSV (26 million rows)"] = measured(
            "predict", model(), days
        )
        check_rows(7.2 * tenths)
        found["The same, for a model at 25 Hz"] = measured("predict", model(25), days)
        found["`inspect` of it"] = measured("inspect", days)
        found["`evaluate` on it"] = measured("evaluate", model(), days)
        found["`train` on it"] = measured("train", days, "-o", FOLDER / f"trained{tenths}.hartool")
        faulty = table(7.2 * tenths, faulty=True)
        found["`predict`, with dates, jitter, lost rows and status lines"] = measured(
            "predict", model(), faulty
        )
        found["`predict`, a week of `.cwa`"] = measured("predict", model(), axivity(16.8 * tenths))
        found["`holter`, 24 hours of WFDB"] = measured("holter", "ecg-monitor", holter(2.4 * tenths))
        found["`inspect`, 2,000 files of 200 rows"] = measured(
            "inspect", small_files(200 * tenths), "--label-from", "folder"
        )
        for name, figures in found.items():
            rows.setdefault(name, []).insert(0, figures)
    return markdown(
        ["Command", "CPU time, peak memory", "A tenth of the data"], ([n, *own] for n, own in rows.items())
    )


if __name__ == "__main__":
    regenerate("long-recordings.md", {"costs": costs}, __doc__)
