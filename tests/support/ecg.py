"""Simulated ECG, from the generator in `examples/ecg`."""

import runpy
import tempfile
from functools import cache
from pathlib import Path

import hartool

EXAMPLE = Path(__file__).parents[2] / "examples" / "ecg"
_generator = runpy.run_path(str(EXAMPLE / "simulate.py"))
simulate, write_record, write_records = (_generator[n] for n in ("simulate", "write_record", "write_records"))


@cache
def simulated_data(seconds=60):
    """Four wearers, at 250 Hz in mV."""
    with tempfile.TemporaryDirectory() as folder:
        write_records(folder, wearers=4, seconds=seconds)
        return hartool.read_data(folder)


@cache
def ecg_model(**options):
    """A tested model of the classes N, S and V, in about a second. `options` are those of `train_model`."""
    return hartool.train_model(simulated_data(), **options)


def template_model(**options):
    """A model of beats without a status."""
    return ecg_model(features=("template",), **options)


def ecg_counts(model, seconds=20, seed=9):
    """(samples, 1) for a device that holds `model`, of a wearer whom it has not met."""
    return model.encoding.counts(simulate(seed, seconds, model.signature.rate_hz)[0][:, None])
