"""The device's features as a table, which remembers how they were made, so that an estimator converts with that."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hartool.errors import InputError
from hartool.graph import Graph
from hartool.graph.encoding import Encoding
from hartool.graph.stream import run
from hartool.progress import track
from hartool.recording import Dataset, Signature
from hartool.train.data.conform import resample, screened, signature_of
from hartool.train.data.labels import span_truth
from hartool.train.frontends import TrainingSetup, front_ends
from hartool.train.frontends.encoding import choose_encoding
from hartool.train.options import TrainOptions

LABEL = "label"
_KEY = "hartool"


@dataclass(frozen=True, eq=False)
class SignalPath:
    graph: Graph
    names: tuple[str, ...]
    signature: Signature
    encoding: Encoding
    dataset: Dataset
    """To calibrate on."""


class _Carrier(str):
    """In a table's `attrs`. pandas copies those at every step and writes them as JSON, so to it this is only text."""

    path: SignalPath

    def __deepcopy__(self, copied: object) -> "_Carrier":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def feature_table(dataset: Dataset, options: TrainOptions) -> pd.DataFrame:
    if dataset.is_table:
        raise InputError("The data is a table of features already.", "Give recordings of samples.")
    dataset, front = screened(dataset), front_ends()["windows"]
    dataset = (
        dataset
        if options.device_rate in (None, dataset.rate_hz)
        else resample(dataset, options.device_rate or 0)
    )
    dataset = front.prepare(dataset, options)
    signature = signature_of(dataset)
    encoding = choose_encoding(signature, options.counts_per_unit)
    graph = front.design(TrainingSetup(front, dataset, signature, encoding, options, ("worn",)))
    names = graph.names([channel.name for channel in dataset.channels])[-1]
    names = tuple(f"{name}_{at}" if names.count(name) > 1 else name for at, name in enumerate(names))
    values, labels, places = [], [], list[tuple[str, str | None, float]]()
    for recording in track(dataset.recordings, "Computing features"):
        found = run(graph, encoding.centre(recording.samples))
        values.append(found.values)
        labels.append(span_truth(recording.labels, found.first, found.last).pure)
        places += (
            (recording.source, recording.subject, recording.start_s + at / dataset.timebase.rate)
            for at in found.first.tolist()
        )
    index = pd.MultiIndex.from_tuples(places, names=["source", "subject", "start_s"])
    table = pd.DataFrame(np.concatenate(values), index, list(names))
    table = table.assign(**{LABEL: np.array([*dataset.classes, None], object)[np.concatenate(labels)]})
    table.attrs[_KEY] = carrier = _Carrier(f"features {id(graph):x}")
    carrier.path = SignalPath(graph, names, signature, encoding, dataset)
    return table


def path_of(rows: object) -> SignalPath | None:
    """Of a table that `feature_table` made, or any part of one."""
    carrier = rows.attrs.get(_KEY) if isinstance(rows, pd.DataFrame) else None
    if carrier is not None and not isinstance(carrier, _Carrier):
        raise InputError(
            "This table of features was saved and read again, and no longer knows how they were made.",
            "Call hartool.features again as before, and give that table.",
        )
    return carrier.path if carrier else None
