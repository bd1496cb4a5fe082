"""Testing a saved model."""

from dataclasses import replace

from hartool.host.api.keywords import EvaluateKeywords
from hartool.host.api.read import Data, data_for
from hartool.host.api.signatures import takes
from hartool.host.figures import evaluation_json
from hartool.host.figures.requirements import check_requirements, parse_requirements
from hartool.metrics import Metrics
from hartool.model import Model
from hartool.recording import Dataset
from hartool.train.data.mountings import remounted
from hartool.train.evaluation.enrolment import enrol
from hartool.train.evaluation.exported import AnyModel
from hartool.train.evaluation.exposure import protocol_of
from hartool.train.evaluation.mounting import measure_turned
from hartool.train.evaluation.scoring import measure
from hartool.train.evaluation.teaching import learner_of
from hartool.train.wearers.stages import check_enrolment


@takes(EvaluateKeywords)
def evaluate(model: AnyModel, data: Data, options: EvaluateKeywords) -> Metrics:
    """Test `model`, in float and in fixed point, on all of `data`."""
    metrics = evaluate_on(model, data, options)[0]
    check_requirements(options.require, evaluation_json(model, metrics))
    return metrics


def evaluate_on(model: AnyModel, data: Data, options: EvaluateKeywords) -> tuple[Metrics, Dataset]:
    """`evaluate`, which also returns the conformed data, not yet turned, and leaves `require` to its caller."""
    parse_requirements(options.require)
    check_enrolment(options.enrol)
    if options.enrol:
        learner_of(model)
    dataset = data_for(model, data, options.data_options)
    protocol = protocol_of(model, dataset)
    if options.rotate:
        metrics = measure_turned(model, dataset, protocol, options.rotate, aligned=options.aligned)
    else:
        metrics = measure(model, dataset, protocol, aligned=options.aligned)
    if options.enrol and isinstance(model, Model):
        worn = remounted(dataset, options.rotate) if options.rotate else dataset
        metrics = replace(metrics, enrolment=enrol(model, worn, options.enrol))
    return metrics, dataset
