"""Testing a saved model."""

from hartool.host.api.read import Data, data_for
from hartool.messages import listed, log
from hartool.metrics import Metrics
from hartool.recording import Dataset
from hartool.train.data.options import DataOptions
from hartool.train.data.selection import subjects_of
from hartool.train.evaluation.exported import AnyModel
from hartool.train.evaluation.scoring import measure


def evaluate(
    model: AnyModel, data: Data, *, aligned: bool = False, reading: DataOptions | None = None
) -> Metrics:
    """Test `model`, in float and in fixed point, on all of `data`."""
    dataset = data_for(model, data, reading)
    return measure(model, dataset, protocol_of(model, dataset), aligned=aligned)


def protocol_of(model: AnyModel, dataset: Dataset) -> str:
    """What testing on all of `dataset` means. Warns if the model has seen its subjects."""
    subjects, trained_on = subjects_of(dataset), model.training.get("subjects")
    protocol = (
        f"subject{'s' * (len(subjects) > 1)} {listed(subjects)}" if subjects else "all of the given data"
    )
    if seen := [subject for subject in subjects if isinstance(trained_on, list) and subject in trained_on]:
        log.warning(
            "The model was trained on the subjects %s, so these figures flatter it. Choose others with --subjects.",
            listed(seen),
        )
        protocol += f" ({len(seen)} seen in training)"
    return protocol
