"""Feature tables: the device is given a row of features, and has nothing to compute before the classifier."""

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.graph import Graph
from hartool.limits import MAX_FEATURES
from hartool.ops.windows import Rows
from hartool.recording import Dataset
from hartool.train.frontends import FrontEnd, TrainingSetup
from hartool.train.options import TrainOptions


class RowsFrontEnd(FrontEnd):
    name = "rows"

    def claims(self, dataset: Dataset) -> bool:
        return dataset.is_table

    def prepare(self, dataset: Dataset, options: TrainOptions) -> Dataset:
        for name in ("window", "hop", "features"):
            if getattr(options, name) not in (None, ()):
                raise InputError(f"A feature table has no use for --{name}.", "Leave it out.")
        if len(dataset.channels) > MAX_FEATURES:
            raise InputError(
                f"The table has {len(dataset.channels):,} features; the limit is {MAX_FEATURES:,}.",
                "Choose some with --channels.",
            )
        return dataset

    def design(self, setup: TrainingSetup) -> Graph:
        if setup.features is None:
            raise InputError(
                f"The model {setup.options.model} learns from samples, but the data is a table of features.",
                "Choose another --model, or give recordings.",
            )
        return Graph(len(setup.signature.channels), (), Rows())

    def refine(self, graph: Graph, values: Floats, labels: Ints, setup: TrainingSetup) -> Graph:
        if not np.ptp(values, axis=0).any():
            raise InputError(
                "All rows of the training data are the same: no feature varies.",
                "Check the columns with `hartool inspect`.",
            )
        return graph
