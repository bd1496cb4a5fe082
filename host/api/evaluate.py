"""Testing a saved model."""

from hartool.host.api.keywords import EvaluateKeywords
from hartool.host.api.read import Data, data_for
from hartool.host.api.signatures import takes
from hartool.host.figures import evaluation_json
from hartool.host.figures.requirements import check_requirements, parse_requirements
from hartool.metrics import Metrics
from hartool.recording import Dataset
from hartool.train.evaluation.exported import AnyModel
from hartool.train.evaluation.exposure import protocol_of
from hartool.train.evaluation.scoring import measure


@takes(EvaluateKeywords)
def evaluate(model: AnyModel, data: Data, options: EvaluateKeywords) -> Metrics:
    """Test `model`, in float and in fixed point, on all of `data`."""
    metrics = evaluate_on(model, data, options)[0]
    check_requirements(options.require, evaluation_json(model, metrics))
    return metrics


def evaluate_on(model: AnyModel, data: Data, options: EvaluateKeywords) -> tuple[Metrics, Dataset]:
    """`evaluate`, which also returns the data as the model took it, and leaves `require` to its caller."""
    parse_requirements(options.require)
    dataset = data_for(model, data, options.data_options)
    return measure(model, dataset, protocol_of(model, dataset), aligned=options.aligned), dataset
