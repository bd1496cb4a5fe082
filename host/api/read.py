"""Reading data, and what the functions that take data share."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace

from hartool.errors import InputError
from hartool.host.api.keywords import TrainingKeywords
from hartool.host.api.signatures import takes
from hartool.messages import Tally
from hartool.model import Model
from hartool.options import KeywordError
from hartool.recording import Channel, Dataset
from hartool.system.spool import STREAMING_BYTES, TRAINING_BYTES, spooling_beyond
from hartool.train.data import read, selection
from hartool.train.data.conform import conform, read_for
from hartool.train.data.options import DataOptions
from hartool.train.evaluation.exported import AnyModel
from hartool.train.tasks import task_named

Data = Dataset | read.Sources
"""What `read_data` returned, or what it takes."""
_FOR_A_DATASET = ("subjects", "classes", "merge", "channels", "units", "rate", "rows", "counts")


@takes(DataOptions)
def read_data(sources: Data, options: DataOptions) -> Dataset:
    """Read files, folders, archives or public sets, or choose from what was read before."""
    return dataset_of(sources, options)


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


def _paths(data: read.Sources) -> list[str]:
    names = list(data) if isinstance(data, Iterable) and not isinstance(data, str) else [data]
    if not all(isinstance(name, str | os.PathLike) for name in names) or hasattr(data, "columns"):
        raise KeywordError(
            f"Cannot read data from this {type(data).__name__}.",
            "Give a path, a list of paths, a public set's name, or what read_data returned.",
        )
    return [os.fspath(name) for name in names]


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
        dataset = dataset_of(data, _marking(for_data, data, bool(getattr(options, "events", ()))))
        if test is None:
            return dataset, None
        for_test = _marking(for_test, test, bool(getattr(options, "events", ())))
        return dataset, dataset_of(
            test, replace(for_test, subjects=(), rows=dataset.is_table), dataset.channels
        )


def _marking(reading: DataOptions, data: Data, finds: bool) -> DataOptions:
    """For a model that `finds` instants, that is what marks are."""
    return (
        replace(reading, marks=reading.marks or "instants")
        if finds and not isinstance(data, Dataset)
        else reading
    )


def as_read(model: AnyModel, data: Data, reading: DataOptions) -> Dataset:
    """What `data_for` starts from: it still has its own rate."""
    if isinstance(data, Dataset):
        return data
    reading = _marking(reading, data, task_named(model.task).finds)
    with spooling_beyond(STREAMING_BYTES):
        return read.read_data(_paths(data), reading, needed=model.signature.channels, trained=model.signature)


def data_for(model: AnyModel, data: Data, reading: DataOptions | None = None) -> Dataset:
    """`data` with the model's channels, units and rate."""
    encoding = model.encoding if isinstance(model, Model) else None
    if isinstance(data, Dataset):
        return conform(dataset_of(data, reading or DataOptions()), model.signature, encoding)
    reading = _marking(reading or DataOptions(), data, task_named(model.task).finds)
    with spooling_beyond(STREAMING_BYTES):
        return read_for(model.signature, _paths(data), reading, encoding)
