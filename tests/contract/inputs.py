"""What the release recorded, and the made-up data that it was given."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import hartool
from contract.adapter import write_records

STORED = Path(__file__).parent / "stored"
RELEASED = Path(__file__).parent / "released" / "0.1.0"


def released(name):
    return json.loads((RELEASED / f"{name}.json").read_text("utf-8"))


def stored(name):
    """The path of a stored model, and its input with the answers."""
    return STORED / f"{name}.hartool", np.load(STORED / f"{name}.npz")


def write_stored_input(name, path):
    model, then = stored(name)
    signature = hartool.load_model(model).signature
    table = pd.DataFrame(then["samples"], columns=[f"{c.name} ({c.unit})" for c in signature.channels])
    table.insert(0, "time (s)", np.arange(len(table)) / signature.rate_hz)
    table.to_csv(path, index=False)
    return path


def write_inputs(folder):
    """Four wearers who rest, walk and run in `motion/`, four hearts in `ecg/`, and features in `rows.csv`."""
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(3), 500)
    names, time = np.array(["rest", "walk", "run"]), np.arange(len(labels)) / 25
    (folder / "motion").mkdir()
    for subject in range(1, 5):
        phase = (2 * np.pi * (0.8 + labels) * rng.uniform(0.9, 1.1) * time)[:, None] + rng.uniform(0, 1, 3)
        samples = 0.4 * labels[:, None] * np.sin(phase) + rng.normal([0.1, -0.2, 0.95], 0.02, phase.shape)
        table = pd.DataFrame(samples, columns=[f"acc_{axis} (g)" for axis in "xyz"])
        table = table.assign(time=time, label=names[labels], subject=subject)
        table.to_csv(folder / "motion" / f"wearer{subject}.csv", index=False, float_format="%.5f")
    write_records(folder / "ecg", wearers=4, seconds=60)
    rows = pd.DataFrame(rng.normal(labels[::5, None], 0.3, (300, 4)), columns=list("abcd"))
    rows.assign(label=names[labels[::5]], subject=np.arange(300) % 4).to_csv(folder / "rows.csv", index=False)
    return folder
