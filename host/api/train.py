"""From recordings to a tested model."""

from hartool.host.api.keywords import TrainKeywords
from hartool.host.api.read import Data, training_and_test_data
from hartool.host.api.signatures import takes
from hartool.host.figures import model_json
from hartool.host.figures.requirements import check_requirements, parse_requirements
from hartool.model import Model
from hartool.quantize.quantizer import check_bits
from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions


@takes(TrainKeywords)
def train_model(data: Data, options: TrainKeywords) -> Model:
    """Train a model, quantize it, and test it on data that it has not seen."""
    model = train_and_test(data, options)[0]
    check_requirements(options.require, model_json(model))
    return model


def train_and_test(data: Data, options: TrainKeywords) -> tuple[Model, Dataset]:
    """`train_model`, which also returns the data that it tested on, and leaves `require` to its caller."""
    parse_requirements(options.require)
    check_bits(options.bits)
    if options.model is not None:
        new_estimator(options.model, options.settings, options.seed)  # fail before the data is read
    dataset, test = training_and_test_data(data, options, options.segment)
    return pipeline.train(dataset, options.part(TrainOptions), test)
