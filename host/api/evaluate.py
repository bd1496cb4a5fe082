"""Testing a saved model."""

from hartool.host.api.read import Data, data_for
from hartool.metrics import Metrics
from hartool.train.data.options import DataOptions
from hartool.train.evaluation.exported import AnyModel
from hartool.train.evaluation.exposure import protocol_of
from hartool.train.evaluation.scoring import measure


def evaluate(
    model: AnyModel, data: Data, *, aligned: bool = False, reading: DataOptions | None = None
) -> Metrics:
    """Test `model`, in float and in fixed point, on all of `data`."""
    dataset = data_for(model, data, reading)
    return measure(model, dataset, str(protocol_of(model, dataset)), aligned=aligned)
