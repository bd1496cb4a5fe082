"""Rebuild the ready model ecg-monitor, and the network for atrial fibrillation: make ecg-monitor

DS2 is only tested on, and the last half of the noise is not read.
"""

import logging
from dataclasses import replace
from pathlib import Path

from databases import RATE_HZ, folder, header, leads, network_from, qt_records, rhythm_records

import hartool
from hartool.train.data.public.mitdb import DS1, DS2
from hartool.train.ecg.fibrillation import as_json

READY = Path(__file__).parents[2] / "core" / "ready"
SETTINGS = {"hidden": (48, 24), "epochs": 25, "noise": 0.25, "decay": 1e-4, "rate": 0.005}
SETTINGS["class_weight"] = {"S": 0.7, "V": 0.9, "F": 0.25}  # they are over-represented among the examples
COUNTS_A_MILLIVOLT = 1000


def training_data():
    arrhythmia, others = leads("mitdb", DS1), leads("qtdb", qt_records())
    return replace(arrhythmia, recordings=arrhythmia.recordings + others.recordings)


def trained(data, test, seed=0, **settings):
    """Electrode motion is the noise that looks most like beats, so it is mixed in most often."""
    noise = [str(header("nstdb", name)) for name in ("em", "em", "em", "ma", "bw")]
    options = {"noise": noise, "device_rate": RATE_HZ, "counts_per_unit": COUNTS_A_MILLIVOLT, "seed": seed}
    return hartool.train_model(
        data, "mlp", test=test, segment="beats", settings=SETTINGS | settings, **options
    )


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    (READY / "fibrillation.json").write_text(as_json(network_from(rhythm_records())), "utf-8")
    model = trained(training_data(), hartool.read_data(folder("mitdb"), subjects=DS2))
    credit = "Trained on PhysioNet's MIT-BIH and QT databases (ODC-By 1.0). Not a medical device."
    hartool.save_model(
        replace(model, training=model.training | {"credit": credit}), READY / "ecg-monitor.hartool"
    )
    print(model.test.detection, model.test.aami, model.test.af, model.test.unreadable, sep="\n")
