"""Time and peak memory of reading long recordings: python benchmarks/reading.py [--rows N ...] [--kinds K ...]

Each table has a time column, six channels and a label. Each reading runs in a process of its own.
Peak memory needs Linux or macOS.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

BLOCK_ROWS = 100_000
RATE_HZ = 100
KINDS = {
    "plain": "seconds, commas",
    "dates": "dates as text, semicolons, decimal commas, CRLF",
    "faulty": "jitter, 1% of rows lost, missing values, status lines",
}
READ = """
import json, resource, sys, time
from hartool import read_data
started = time.perf_counter()
samples = sum(len(recording.samples) for recording in read_data(sys.argv[1]).recordings)
usage = resource.getrusage(resource.RUSAGE_SELF)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([samples, time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak]))
"""


def write_table(path: Path, rows: int, kind: str) -> None:
    rng = np.random.default_rng(0)
    readings = [",".join(f"{value:.5f}" for value in row) for row in rng.normal(size=(BLOCK_ROWS, 6))]
    with path.open("w", newline="") as file:
        for start in range(0, rows, BLOCK_ROWS):
            times = np.arange(start, min(rows, start + BLOCK_ROWS)) / RATE_HZ
            if kind == "dates":
                stamps = (np.datetime64("2024-03-14") + np.rint(times * 1000).astype("m8[ms]")).astype(str)
            else:
                jitter = rng.uniform(0, 0.009, len(times)) * (kind == "faulty")
                stamps = [f"{time:.4f}" for time in times + jitter]
            label = ("walk", "run", "sit")[start // BLOCK_ROWS % 3]
            lines = [f"{stamp},{values},{label}" for stamp, values in zip(stamps, readings, strict=False)]
            if kind == "faulty":
                lines[5::100] = [""] * len(lines[5::100])
                lines[7::5000] = ["BLE central connected"] * len(lines[7::5000])
                lines[9::1000] = [f"{stamp},,,,,,,{label}" for stamp in stamps[9::1000]]
            text = (
                "\n".join(["time,ax,ay,az,gx,gy,gz,label"] * (start == 0) + list(filter(None, lines))) + "\n"
            )
            file.write(text.translate({44: ";", 46: ","}).replace("\n", "\r\n") if kind == "dates" else text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    arguments = parser.parse_args()
    print("| Table | Rows | File | Wall | CPU | Peak memory |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.csv")
        for kind in arguments.kinds:
            for rows in arguments.rows:
                write_table(path, rows, kind)
                child = subprocess.run([sys.executable, "-c", READ, path], stdout=subprocess.PIPE, check=True)
                samples, wall, cpu, peak = json.loads(child.stdout)
                if abs(samples / rows - 1) > 0.001:
                    sys.exit(f"{rows:,} rows gave {samples:,} samples")
                print(
                    f"| {KINDS[kind]} | {rows:,} | {path.stat().st_size / 1e6:.0f} MB | {wall:.1f} s | "
                    f"{cpu:.1f} s | {peak / 1e9:.2f} GB |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
