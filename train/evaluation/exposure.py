"""Test data that did not come from the splitter: what of it the model has met in training."""

from collections.abc import Sequence

from hartool.messages import listed, log
from hartool.metrics.protocol import GIVEN, SEPARATE, Protocol
from hartool.recording import Dataset
from hartool.train.data.selection import subjects_of
from hartool.train.data.splits import Split
from hartool.train.evaluation.exported import AnyModel


def separate_test(training: Dataset, test: Dataset) -> Split:
    """`test` has the channels, units and rate of `training`."""
    protocol = _protocol(SEPARATE, test, subjects_of(training))
    if protocol.seen_subjects:
        log.warning(
            "Both the training and the test data have the subjects %s.", listed(protocol.seen_subjects)
        )
    return Split(training, test, protocol)


def protocol_of(model: AnyModel, dataset: Dataset) -> Protocol:
    """What testing on all of `dataset` means. Warns if the model has seen its subjects."""
    trained_on = model.training.get("subjects")
    protocol = _protocol(GIVEN, dataset, trained_on if isinstance(trained_on, list) else [])
    if protocol.seen_subjects:
        log.warning(
            "The model was trained on the subjects %s, so these figures flatter it. Choose others with --subjects.",
            listed(protocol.seen_subjects),
        )
    return protocol


def _protocol(kind: str, test: Dataset, trained_on: Sequence[str]) -> Protocol:
    subjects = tuple(subjects_of(test))
    return Protocol(kind, subjects=subjects, seen_subjects=tuple(s for s in subjects if s in trained_on))
