"""The Python API from recordings to a tested model. `hartool` re-exports these functions."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from hartool.arrays import Array, Floats, Ints
from hartool.errors import InputError
from hartool.graph.stream import Results
from hartool.messages import listed, log
from hartool.metrics import Metrics
from hartool.model import Model
from hartool.ops.beats import Beats
from hartool.progress import track
from hartool.quantize.primitives import Q15
from hartool.quantize.quantizer import check_bits, quantize_graph
from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.clustering import activities as segmenting
from hartool.train.data import read
from hartool.train.data.conform import conform, read_for
from hartool.train.data.ecg.annotations import write_annotations
from hartool.train.data.options import DataOptions
from hartool.train.data.selection import subjects_of
from hartool.train.evaluation.bouts import bouts_of
from hartool.train.evaluation.exported import AnyModel
from hartool.train.evaluation.scoring import fixed_results, float_results, measure
from hartool.train.frontends import front_of
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions

Data = Dataset | read.Sources
"""What `read_data` returned, or what it takes."""


def read_data(sources: read.Sources, **options: Any) -> Dataset:
    """Read files, folders, archives or public sets. `options` are the command line's data options."""
    return read.read_data(sources, options_from(DataOptions, options))


def train_model(
    data: Data,
    model: str | None = None,
    *,
    test: Data | None = None,
    reading: DataOptions | None = None,
    **options: Any,
) -> Model:
    """Train, quantize and test a model. `options` are those of `hartool train`, with `settings` for `--set`."""
    return train_and_test(data, model, test=test, reading=reading, **options)[0]


def train_and_test(
    data: Data, model: str | None, *, test: Data | None, reading: DataOptions | None, **options: Any
) -> tuple[Model, Dataset]:
    """`train_model`, which also returns the data that it tested on."""
    training: TrainOptions = options_from(TrainOptions, {"model": model, **options})
    check_bits(training.bits)
    if model is not None:
        new_estimator(model, training.settings, training.seed)  # fail before the data is read
    dataset, test = training_and_test_data(data, test, training, reading)
    return pipeline.train(dataset, training, test)


def training_and_test_data(
    data: Data, test: Data | None, training: TrainOptions, reading: DataOptions | None
) -> tuple[Dataset, Dataset | None]:
    dataset = training_data(data, training, reading)
    if test is not None and not isinstance(test, Dataset):
        reading = replace(reading or DataOptions(), subjects=(), rows=dataset.rate_hz is None)
        test = read.read_data(test, reading, needed=dataset.channels)
    return dataset, test


def training_data(data: Data, training: TrainOptions, reading: DataOptions | None = None) -> Dataset:
    if isinstance(data, Dataset):
        return data
    reading = reading or DataOptions()
    return read.read_data(data, replace(reading, rows=reading.rows or training.segment == "rows"))


def quantize_model(
    model: Model, data: Data, bits: int | None = None, *, reading: DataOptions | None = None
) -> Model:
    """`model` quantized afresh, calibrated on `data`. Its test figures no longer hold, so it has none."""
    check_bits(bits)
    recordings = [recording.samples for recording in data_for(model, data, reading).recordings]
    with threadpool_limits(1):  # as in training, so that the result does not depend on the number of cores
        fixed, quantization = quantize_graph(model.reference, model.encoding, recordings, bits)
    return replace(model, fixed=fixed, quantization=quantization, test=None)


def evaluate(
    model: AnyModel, data: Data, *, aligned: bool = False, reading: DataOptions | None = None
) -> Metrics:
    """Test `model`, in float and in fixed point, on all of `data`."""
    dataset = data_for(model, data, reading)
    return measure(model, dataset, protocol_of(model, dataset), aligned=aligned)


def protocol_of(model: AnyModel, dataset: Dataset) -> str:
    """What testing on all of `dataset` means. Warns if the model has seen its subjects."""
    subjects, trained_on = subjects_of(dataset), model.training.get("subjects")
    protocol = (
        f"subject{'s' * (len(subjects) > 1)} {listed(subjects)}" if subjects else "all of the given data"
    )
    if seen := [subject for subject in subjects if isinstance(trained_on, list) and subject in trained_on]:
        log.warning(
            "The model was trained on the subjects %s, so these figures flatter it. Choose others with --subjects.",
            listed(seen),
        )
        protocol += f" ({len(seen)} seen in training)"
    return protocol


def predict(
    model: AnyModel,
    data: Data,
    *,
    fixed: bool = True,
    annotations: str | Path | None = None,
    runs: bool = False,
    reading: DataOptions | None = None,
) -> pd.DataFrame:
    """A row for each result: source, start_s, end_s, label, confidence. A feature table's times count rows.

    With `runs`, each run of one label is one row, with its mean confidence.
    Heartbeats also have a heart_rate, and are written as WFDB annotations to the file or folder `annotations`.
    """
    beats = isinstance(model.reference.segmenter, Beats)
    if annotations is not None:
        if runs:
            raise InputError("WFDB annotations mark single beats.", "Leave --runs or --annotations out.")
        if not beats:
            raise InputError("WFDB annotations are for a model of heartbeats.", "Leave --annotations out.")
        if not isinstance(data, Dataset):
            data = read.read_data(data, reading, needed=model.signature.channels)
    dataset = data_for(model, data, reading)
    rate, labels = dataset.rate_hz or 1, model.labels
    rows: list[tuple[object, ...]] = []
    for recording in track(dataset.recordings, "Predicting"):
        if fixed and isinstance(model, Model):
            results, certain = fixed_results(model, recording), Q15
        else:
            results, certain = float_results(model, recording), 1
        first, last, answers, (confidence, *others) = (
            _in_runs(results) if runs else (results.first, results.last, results.label, _measures(results))
        )
        rows += zip(
            [recording.source] * len(answers),
            recording.start_s + first / rate,
            recording.start_s + (last + 1) / rate,
            [labels[label] for label in answers],
            confidence / certain,
            *others,
            strict=True,
        )
    if not rows:
        log.warning("There are no results: found no %s in the data.", front_of(model.reference).name)
    table = pd.DataFrame(
        rows, columns=["source", "start_s", "end_s", "label", "confidence", *["heart_rate"] * beats]
    )
    if annotations is not None and isinstance(data, Dataset):
        write_annotations(table, data, Path(annotations))
    return table


def _in_runs(results: Results) -> tuple[Ints, Ints, Ints, list[Floats]]:
    bouts = bouts_of(results.first, results.last, results.label)
    return bouts.first, bouts.last, bouts.label, [bouts.mean(each) for each in _measures(results)]


def _measures(results: Results) -> list[Array]:
    return [results.confidence, *([] if results.heart_rate is None else [results.heart_rate])]


def segment(
    data: Data,
    clusters: int,
    *,
    window: float | None = None,
    hop: float | None = None,
    seed: int = 0,
    reading: DataOptions | None = None,
) -> segmenting.Segmentation:
    """Divide recordings into `clusters` activities, without their labels. No model comes of it."""
    segmenting.check_request(clusters, seed)  # fail before the data is read
    dataset = data if isinstance(data, Dataset) else read.read_data(data, reading)
    return segmenting.segment(dataset, clusters, window, hop, seed)


def data_for(model: AnyModel, data: Data, reading: DataOptions | None = None) -> Dataset:
    """`data` with the model's channels, units and rate."""
    if isinstance(data, Dataset):
        return conform(data, model.signature)
    return read_for(model.signature, data, reading)


def options_from(kind: Any, given: Mapping[str, Any]) -> Any:
    """A field that holds a tuple may be given any sequence, or one item. Names may be given as numbers."""
    defaults, fields = kind(), dict(given)
    for name, value in given.items():
        if isinstance(getattr(defaults, name, None), tuple):
            items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
            fields[name] = tuple(map(float if name == "counts_per_unit" else str, items))
        elif isinstance(value, os.PathLike):
            fields[name] = os.fspath(value)
    return kind(**fields)
