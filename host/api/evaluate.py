"""Testing a saved model."""

from hartool.host.api.keywords import EvaluateKeywords
from hartool.host.api.read import Data, data_for
from hartool.host.api.signatures import takes
from hartool.metrics import Metrics
from hartool.train.evaluation.exported import AnyModel
from hartool.train.evaluation.exposure import protocol_of
from hartool.train.evaluation.scoring import measure


@takes(EvaluateKeywords)
def evaluate(model: AnyModel, data: Data, options: EvaluateKeywords) -> Metrics:
    """Test `model`, in float and in fixed point, on all of `data`."""
    dataset = data_for(model, data, options.data_options)
    return measure(model, dataset, protocol_of(model, dataset), aligned=options.aligned)
