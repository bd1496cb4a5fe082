"""Test data that did not come from the splitter: what of it the model has met in training."""

from collections.abc import Sequence
from dataclasses import replace

from hartool.messages import counted, listed, log
from hartool.metrics.protocol import GIVEN, SEPARATE, Protocol
from hartool.model import Model
from hartool.recording import Dataset
from hartool.train.data.checks.duplicates import in_words, repeats_in, shared_between, without_places
from hartool.train.data.checks.duplicates.fingerprints import known_sources
from hartool.train.data.selection import class_counts, subjects_of
from hartool.train.data.splits import Split
from hartool.train.evaluation.exported import AnyModel


def separate_test(training: Dataset, test: Dataset) -> Split:
    """`test` has the channels, units and rate of `training`, which repeats nothing."""
    training, test, seen_files = _set_apart(training, test)
    protocol = replace(_protocol(SEPARATE, test, subjects_of(training)), seen_files=seen_files)
    if protocol.seen_subjects:
        log.warning(
            "Both the training and the test data have the subjects %s.", listed(protocol.seen_subjects)
        )
    return Split(training, test, protocol)


def protocol_of(model: AnyModel, dataset: Dataset) -> Protocol:
    """What testing on all of `dataset` means. Warns if the model has seen its subjects or its samples."""
    trained_on = model.training.get("subjects")
    protocol = _protocol(GIVEN, dataset, trained_on if isinstance(trained_on, list) else [])
    if protocol.seen_subjects:
        log.warning(
            "The model was trained on the subjects %s, so these figures flatter it. Choose others with --subjects.",
            listed(protocol.seen_subjects),
        )
    others = tuple(r for r in dataset.recordings if r.subject not in protocol.seen_subjects)
    if not (others and isinstance(model, Model) and model.fingerprint):
        return protocol
    if known := known_sources(model.fingerprint, replace(dataset, recordings=others)):
        log.warning(
            "The model was trained on data in %s, so these figures flatter it. Test it on other recordings.",
            listed(known, 3),
        )
    return replace(protocol, seen_files=len(known))


def _protocol(kind: str, test: Dataset, trained_on: Sequence[str]) -> Protocol:
    subjects = tuple(subjects_of(test))
    return Protocol(kind, subjects=subjects, seen_subjects=tuple(s for s in subjects if s in trained_on))


def _set_apart(training: Dataset, test: Dataset) -> tuple[Dataset, Dataset, int]:
    """Both, with what they share left out of the larger; and how many test files still hold training data."""
    copies = shared_between(training, test)
    if not len(copies.place):
        return training, test, 0
    repeats = repeats_in(copies)
    amount = counted(int(copies.count.sum()), training.timebase.noun)
    fact = f"The test data has {amount} of the training data: {in_words(repeats)}."
    border, tested = (sum(len(r.labels) for r in each.recordings) for each in (training, test))
    from_training = border >= tested
    larger = training if from_training else test
    rest = without_places(larger, copies.origin if from_training else copies.place - border, copies.count)
    before, after = class_counts(larger), class_counts(rest)
    if not rest.recordings or any(before[name] and not after[name] for name in before):
        log.warning(
            "%s So the figures flatter the model. Give other recordings to --test, or leave it out.", fact
        )
        return training, test, len({repeat.source for repeat in repeats})
    log.warning("%s They are left out of %s.", fact, "training" if from_training else "the test")
    return (rest, test, 0) if from_training else (training, rest, 0)
