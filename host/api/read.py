"""Reading data, and what the functions that take data share."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from hartool.recording import Dataset
from hartool.train.data import read
from hartool.train.data.conform import conform, read_for
from hartool.train.data.options import DataOptions
from hartool.train.evaluation.exported import AnyModel
from hartool.train.options import TrainOptions

Data = Dataset | read.Sources
"""What `read_data` returned, or what it takes."""


def read_data(sources: read.Sources, **options: Any) -> Dataset:
    """Read files, folders, archives or public sets. `options` are the command line's data options."""
    return read.read_data(sources, options_from(DataOptions, options))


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
