"""Reading data, and what the functions that take data share."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hartool.errors import InputError
from hartool.host.api.keywords import TrainingKeywords
from hartool.host.api.signatures import checking, takes
from hartool.messages import Tally, listed
from hartool.model import Model
from hartool.options import KeywordError
from hartool.recording import UNLABELLED, Channel, Dataset, Recording
from hartool.system.spool import STREAMING_BYTES, TRAINING_BYTES, spooling_beyond
from hartool.train.data import read, selection
from hartool.train.data.conform import conform, read_for
from hartool.train.data.files import File
from hartool.train.data.names import channel_of
from hartool.train.data.options import DataOptions
from hartool.train.data.own.memory import FrameFile, from_arrays
from hartool.train.evaluation.exported import AnyModel
from hartool.train.tasks import task_named

Data = Dataset | read.Sources | pd.DataFrame | Sequence[pd.DataFrame]
"""What `read_data` or `dataset` returned, or what the first takes."""
_FOR_A_DATASET = ("subjects", "classes", "merge", "channels", "units", "rate", "rows", "counts")


@takes(DataOptions)
def read_data(sources: Data, options: DataOptions) -> Dataset:
    """Read files, folders, archives or public sets, or choose from what was read before."""
    return dataset_of(sources, options)


@checking
def dataset(
    samples: Any, labels: Any = None, *, rate_hz: float, channels: Iterable[str] = (), subjects: Any = None
) -> Dataset:
    """Recordings from arrays: one of (samples, channels), a list of those, or windows as (windows, samples, channels).

    `labels` and `subjects` have a value for each sample, or one for each recording or window. None or NaN is no label.
    `channels` are names as a file's header has them, such as "acc_x (g)", which tell gravity and sensors apart.
    """
    names = DataOptions(channels=channels).channels or tuple(map(str, getattr(samples, "columns", ())))
    if len(set(names)) < len(names):
        raise KeywordError(f"channels cannot be {listed(names)}.", "Give each its own name.")
    return from_arrays(samples, labels, subjects, float(rate_hz), [channel_of(name) for name in names])


def dataset_of(data: Data, options: DataOptions, needed: Sequence[Channel] = ()) -> Dataset:
    """Files that have all the `needed` channels give just those."""
    if not isinstance(data, Dataset):
        return read.read_data(_paths(data), options, needed=needed)
    if unusable := [name for name in options.given() if name not in _FOR_A_DATASET]:
        raise InputError(
            f"{unusable[0]} is for reading files, and this data has been read already.",
            "Give it to read_data, or give the files here.",
        )
    if options.rate not in (None, data.rate_hz):
        has = f"is at {data.rate_hz:g} Hz" if data.rate_hz else "is a feature table"
        raise InputError(f"The data {has}, but rate says {options.rate:g} Hz.", "Leave rate out.")
    if options.rows and data.rate_hz:
        raise InputError("The data has been read as samples, and not as rows.", "Read it with rows=True.")
    if options.channels:
        data = selection.keep_channels(data, selection.channel_indices(data.channels, options.channels))
    data = read.read_counts(data, options, tally := Tally())
    tally.report()
    data = replace(data, channels=selection.with_units(data.channels, options.units))
    data = selection.merge_classes(selection.keep_subjects(data, options.subjects), options.merge)
    return selection.keep_classes(data, options.classes)


def _paths(data: object) -> list[str | File]:
    alone = isinstance(data, str | pd.DataFrame | np.ndarray) or not isinstance(data, Iterable)
    given: list[object] = [data] if alone or not isinstance(data, Iterable) else list(data)
    found: list[str | File] = []
    for at, each in enumerate(given, 1):
        if isinstance(each, pd.DataFrame):
            found.append(FrameFile.of(each, "DataFrame" if alone else f"DataFrame {at}"))
        elif isinstance(each, str | os.PathLike) and not isinstance(data, Mapping | pd.Series):
            found.append(os.fspath(each))
        else:
            raise KeywordError(
                f"Cannot read data from this {type(data).__name__}.",
                "Give a path, a DataFrame, a list of those, or a public set's name. hartool.dataset takes arrays.",
            )
    return found


def training_and_test_data(
    data: Data, options: TrainingKeywords, segment: str | None
) -> tuple[Dataset, Dataset | None]:
    """The data options hold for both, but for `subjects`. Those for files hold for whichever is files."""
    reading, test = options.data_options, options.test
    reading = replace(reading, rows=reading.rows or segment == "rows")
    for_data = for_test = reading
    if test is not None and isinstance(data, Dataset) != isinstance(test, Dataset):
        chosen = DataOptions(**{name: getattr(reading, name) for name in _FOR_A_DATASET if name != "rate"})
        for_data, for_test = (chosen, reading) if isinstance(data, Dataset) else (reading, chosen)
    with spooling_beyond(TRAINING_BYTES):
        dataset = dataset_of(data, marking(for_data, data, bool(getattr(options, "events", ()))))
        if test is None:
            return dataset, None
        for_test = marking(for_test, test, bool(getattr(options, "events", ())))
        return dataset, dataset_of(
            test, replace(for_test, subjects=(), rows=dataset.is_table), dataset.channels
        )


def marking(reading: DataOptions, data: Data, finds: bool) -> DataOptions:
    """For a model that `finds` instants, that is what marks are."""
    return (
        replace(reading, marks=reading.marks or "instants")
        if finds and not isinstance(data, Dataset)
        else reading
    )


def _of_array(model: AnyModel, data: Data, reading: DataOptions) -> Data:
    """An array has the model's channels and units, and its rate unless `rate` gives another."""
    given: object = data
    if not isinstance(given[0] if isinstance(given, list) and given else given, np.ndarray):
        return data
    signature = model.signature
    if (
        signature.is_table
        and isinstance(given, np.ndarray)
        and given.shape[-1:] == (len(signature.channels),)
        and given.dtype.kind in "fiu"
    ):
        rows = given.reshape(-1, len(signature.channels)).astype(np.float64)
        return Dataset(
            (Recording("array", rows, np.full(len(rows), UNLABELLED)),), signature.channels, None, ()
        )
    return from_arrays(
        given, None, None, reading.rate or signature.timebase.rate, signature.channels, joining=False
    )


def as_read(model: AnyModel, data: Data, reading: DataOptions) -> Dataset:
    """What `data_for` starts from: it still has its own rate."""
    data = _of_array(model, data, reading)
    if isinstance(data, Dataset):
        return data
    reading = marking(reading, data, task_named(model.task).finds)
    with spooling_beyond(STREAMING_BYTES):
        return read.read_data(_paths(data), reading, needed=model.signature.channels, trained=model.signature)


def data_for(model: AnyModel, data: Data, reading: DataOptions | None = None) -> Dataset:
    """`data` with the model's channels, units and rate."""
    encoding = model.encoding if isinstance(model, Model) else None
    data = _of_array(model, data, reading or DataOptions())
    if isinstance(data, Dataset):
        return conform(dataset_of(data, reading or DataOptions()), model.signature, encoding)
    reading = marking(reading or DataOptions(), data, task_named(model.task).finds)
    with spooling_beyond(STREAMING_BYTES):
        return read_for(model.signature, _paths(data), reading, encoding)
