"""Write simulated recordings of a wrist: python examples/wrist/simulate.py FOLDER

Five wearers each sit, make two kinds of gesture, and go for a walk. FOLDER/counts.csv has their steps.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

RATE_HZ = 25


def idle(seconds: float, rng: np.random.Generator) -> np.ndarray:
    return rng.uniform(0, 0.05) * rng.standard_normal((round(seconds * RATE_HZ), 3))


def gesture(name: str, rng: np.random.Generator) -> np.ndarray:
    time = np.linspace(0, 1, round(rng.uniform(1.1, 1.6) * RATE_HZ))[:, None]
    turns, phases = {"wave": (3, [0, 0, 0]), "circle": (1, [0, 1.6, 0])}[name]
    return (
        np.sin(np.pi * time)
        * np.sin(2 * np.pi * turns * time + phases)
        * rng.uniform(0.5, 0.9)
        * [1, 0.7, 0.1]
    )


def walk(steps: int, rng: np.random.Generator) -> np.ndarray:
    step = np.arange(0, steps, rng.uniform(1.6, 2.0) / RATE_HZ)[:, None]
    return np.sin(2 * np.pi * step) * [0.05, 0.05, 0.3] + np.sin(np.pi * step) * [0.2, 0.05, 0]


def wearer(steps: int, rng: np.random.Generator) -> pd.DataFrame:
    parts = []
    for name in rng.permutation(["wave", "circle"] * 8):
        parts += [("sit", idle(rng.uniform(3, 8), rng)), (name, gesture(name, rng))]
    parts += [("sit", idle(5, rng)), ("walk", walk(steps, rng)), ("sit", idle(20, rng))]
    samples = np.vstack([part for _, part in parts]) + rng.normal([0, 0.2, 0.98], 0.05)
    table = pd.DataFrame(rng.normal(samples, 0.01), columns=["acc_x (g)", "acc_y (g)", "acc_z (g)"])
    table.insert(
        0, "time", pd.date_range("2026-03-01 08:58", periods=len(table), freq=f"{1000 // RATE_HZ}ms")
    )
    table["label"] = np.repeat([name for name, _ in parts], [len(part) for _, part in parts])
    return table


if __name__ == "__main__":
    folder, rng = Path(sys.argv[1]), np.random.default_rng(0)
    (folder / "recordings").mkdir(parents=True, exist_ok=True)
    counts = {f"wearer{number}.csv": int(rng.integers(150, 250)) for number in range(1, 6)}
    for name, steps in counts.items():
        wearer(steps, rng).to_csv(folder / "recordings" / name, index=False, float_format="%.4f")
    pd.Series(counts, name="count").to_csv(folder / "counts.csv", index_label="file")
