"""From recordings to a tested model."""

from typing import Any

from hartool.host.api.read import Data, options_from, training_and_test_data
from hartool.model import Model
from hartool.quantize.quantizer import check_bits
from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.data.options import DataOptions
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions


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
