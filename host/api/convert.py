"""Models that were trained elsewhere, and the device's features to train one on."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from hartool.errors import InputError
from hartool.host.api.keywords import ConvertKeywords, FeatureKeywords
from hartool.host.api.read import Data, dataset_of, marking
from hartool.host.api.signatures import takes
from hartool.model import Model
from hartool.options import KeywordError
from hartool.recording import Dataset
from hartool.system.spool import TRAINING_BYTES, spooling_beyond
from hartool.system.temporary import temporary_folder
from hartool.train.importing import conversion
from hartool.train.importing.feature_table import feature_table, path_of
from hartool.train.importing.network_model import check_options, network_model
from hartool.train.importing.networks.opening import open_network
from hartool.train.options import NetworkOptions, TrainOptions


@takes(FeatureKeywords)
def features(data: Data, options: FeatureKeywords) -> pd.DataFrame:
    """A row for each window: the features that a device would compute, and its `label` if it has one throughout.

    Give `convert` this table, or some of its rows and columns, with an estimator that was fitted on it.
    """
    return feature_table(dataset_of(data, options.data_options), options.part(TrainOptions))


@takes(ConvertKeywords)
def convert(estimator: Any, rows: Any, options: ConvertKeywords) -> Model:
    """A network, or a fitted classifier of scikit-learn, XGBoost or LightGBM, as a model.

    A network is a .keras, .h5, .tflite or .onnx file, or a Keras model. `rows` are then recordings, as any function
    takes them, and calibrate it; with labels they test it too.

    For a classifier, `rows` are (rows, features), and should span the values that the device will meet. If they come
    from `features`, the model takes raw samples. With the `labels` of rows that it has not seen, confidence is
    calibrated on them; without, it follows the classifier's own.
    """
    if isinstance(estimator, str | os.PathLike) or type(estimator).__module__.startswith(
        ("keras.", "tf_keras.")
    ):
        return convert_network(estimator, rows, options)[0]
    usable = {"labels", "bits", "unknown_below", *["smooth"] * bool(path_of(rows))}
    if unused := [name for name in replace(options, labels=None).given() if name not in usable]:
        raise KeywordError(f"{unused[0]} is for converting a network.", "Leave it out.")
    if isinstance(rows, Dataset | os.PathLike):
        raise KeywordError(
            "A classifier is converted with rows of its features, and not with recordings.",
            "Give the table that hartool.features returned, and the model takes raw samples.",
        )
    return conversion.convert(
        estimator, rows, options.labels, options.bits, options.unknown_below, options.smooth
    )


def convert_network(network: Any, data: Data, options: ConvertKeywords) -> tuple[Model, Dataset]:
    """Also returns the data that it was tested on."""
    check_options(own := options.part(NetworkOptions))
    with temporary_folder() as folder:
        if not isinstance(network, str | os.PathLike):
            try:
                network.save(network := folder / "network.keras")
            except (AttributeError, NotImplementedError, TypeError, ValueError) as error:
                raise InputError(
                    f"Keras cannot save this network: {error}", "Give a whole model of its own layers."
                ) from None
        opened = open_network(Path(network))
    reading = marking(
        replace(options.data_options, rows=options.segment == "rows"), data, bool(options.events)
    )
    with spooling_beyond(TRAINING_BYTES):
        dataset = dataset_of(data, reading)
    with threadpool_limits(1):  # as in training, so that the result does not depend on the number of cores
        return network_model(opened, dataset, own)
