"""Reading data, and what the functions that take data share."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace

from hartool.host.api.keywords import TrainingKeywords
from hartool.host.api.signatures import takes
from hartool.options import KeywordError
from hartool.recording import Channel, Dataset
from hartool.train.data import read
from hartool.train.data.conform import conform, read_for
from hartool.train.data.options import DataOptions
from hartool.train.evaluation.exported import AnyModel

Data = Dataset | read.Sources
"""What `read_data` returned, or what it takes."""


@takes(DataOptions)
def read_data(sources: read.Sources, options: DataOptions) -> Dataset:
    """Read files, folders, archives or public sets."""
    return dataset_of(sources, options)


def dataset_of(data: Data, options: DataOptions, needed: Sequence[Channel] = ()) -> Dataset:
    """Files are read with `options`. Data that has all the `needed` channels gives just those."""
    if isinstance(data, Dataset):
        return data
    names = list(data) if isinstance(data, Iterable) and not isinstance(data, str) else [data]
    if wrong := [name for name in names if not isinstance(name, str | os.PathLike)]:
        raise KeywordError(
            f"Data cannot be a {type(data if len(wrong) == len(names) else wrong[0]).__name__}.",
            "Give a path, a list of paths, a public set's name, or what read_data returned.",
        )
    return read.read_data(names, options, needed=needed)


def training_and_test_data(
    data: Data, options: TrainingKeywords, segment: str | None
) -> tuple[Dataset, Dataset | None]:
    reading = options.data_options
    dataset = dataset_of(data, replace(reading, rows=reading.rows or segment == "rows"))
    if options.test is None:
        return dataset, None
    reading = replace(reading, subjects=(), rows=dataset.rate_hz is None)
    return dataset, dataset_of(options.test, reading, dataset.channels)


def data_for(model: AnyModel, data: Data, reading: DataOptions | None = None) -> Dataset:
    """`data` with the model's channels, units and rate."""
    if isinstance(data, Dataset):
        return conform(data, model.signature)
    return read_for(model.signature, data, reading)
