"""Putting novelty and adaptation around any classifier."""

import math
from dataclasses import replace
from itertools import count, islice

from hartool.errors import InputError
from hartool.graph import Op, Port, ResultStage, chain_output
from hartool.graph.stream import step_batches
from hartool.limits import MAX_CLASSES, MAX_COMPARED_FEATURES
from hartool.ops.decide import Decide
from hartool.ops.snapshot import Snapshot
from hartool.ops.trigger import LATE, Trigger
from hartool.train.data.splits import fold_dataset
from hartool.train.decision import spread
from hartool.train.examples import Examples, Labeller, examples_of
from hartool.train.frontends import TrainingSetup
from hartool.train.learning.scaling import standardizer
from hartool.train.options import TrainOptions
from hartool.train.wearers.adaptation import fit_adapt
from hartool.train.wearers.novelty import FOLDS, fit_novelty, warn_of_noise, white_noise

_MOST_NOVELTY = 0.5
_MOST_OF_A_NETWORK = 256
"""Of a model that takes samples, the first layer with at most so many outputs stands for features."""


def check_enrolment(seconds: float | None, flag: str = "--enrol") -> None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(
            f"{flag} cannot be {seconds:g}.", "Give the seconds of each class to teach, such as 20."
        )


def with_wearer_options(options: TrainOptions) -> TrainOptions:
    """Checked, and adaptable if another of them needs that."""
    check_enrolment(options.enrol)
    if options.novelty is not None and not 0 < options.novelty <= _MOST_NOVELTY:
        raise InputError(
            f"--novelty cannot be {options.novelty:g}.",
            f"Give the share of known motion that may be answered unknown, up to {_MOST_NOVELTY:g}, such as 0.05.",
        )
    if not 0 <= options.spare_classes < MAX_CLASSES:
        raise InputError(
            f"--spare-classes cannot be {options.spare_classes}.", f"Give 0 to {MAX_CLASSES - 1}."
        )
    if options.spare_classes and options.events:
        raise InputError(
            "--spare-classes does not go with --events: an event that is not found gives no result to teach.",
            "Leave it out.",
        )
    asked = [name for name in ("novelty", "enrol", "spare_classes", "adaptable") if getattr(options, name)]
    if asked and options.segment == "beats":
        raise InputError(f"--{asked[0].replace('_', '-')} is not for heartbeats.", "Leave it out.")
    return replace(options, adaptable=bool(options.adaptable or options.enrol or options.spare_classes))


def with_spare_names(classes: tuple[str, ...], spare: int) -> tuple[str, ...]:
    if len(classes) + spare > MAX_CLASSES:
        raise InputError(f"With the spare ones there would be over {MAX_CLASSES} classes.", "Ask for fewer.")
    return (*classes, *islice((name for at in count(1) if (name := f"spare{at}") not in classes), spare))


def stages_around(
    classifier: tuple[Op, ...],
    decision: tuple[Op, ...],
    examples: Examples,
    setup: TrainingSetup,
    labels_of: Labeller,
) -> tuple[Op, ...]:
    """`classifier` and `decision`, with what the options ask for. `examples` are the labelled ones."""
    options = setup.options
    if not (options.novelty or options.adaptable):
        return (*classifier, *decision)
    at = _features_at(classifier, examples.graph.output(fixed=False))
    values = step_batches(classifier[:at], None, examples.values)[1]
    scores, events = (
        step_batches(classifier[at:], None, values)[1],
        any(isinstance(op, Trigger) for op in decision),
    )
    snapshot = Snapshot(LATE * events, standardizer(values))
    examples, last = replace(examples, values=snapshot.features(values)), list(decision)
    if options.novelty:
        front = replace(examples.graph, stages=(*examples.graph.stages, *classifier[:at]))
        judged = met = examples.where(examples.labels < scores.shape[1] - events)
        if not events:
            streamed = examples_of(front, setup.encoding, examples.dataset, labels_of)
            met = (
                replace(streamed, values=snapshot.features(streamed.values)) if len(streamed.labels) else met
            )
        folds = fold_dataset(
            examples.dataset, FOLDS, setup.front_end.gap(setup.dataset, options), by_time=events
        )
        noise = white_noise(setup, front)
        novelty = fit_novelty(judged, met, snapshot.features(noise), options.novelty, folds, options.seed)
        warn_of_noise(novelty, snapshot.features(noise), step_batches(classifier[at:], None, noise)[1])
        # It judges only what a trigger lets through, and comes before a count, which it should stop.
        deciding = [
            n
            for n, op in enumerate(last)
            if isinstance(op, Decide) or (isinstance(op, ResultStage) and op.withholds)
        ]
        last.insert(deciding[-1] + 1, novelty)
    if options.adaptable:
        last.insert(
            0,
            fit_adapt(examples, spread(scores), options.spare_classes, snapshot.delay, has_background=events),
        )
    return (*classifier[:at], snapshot, *classifier[at:], *last)


def _features_at(classifier: tuple[Op, ...], given: Port) -> int:
    most = _MOST_OF_A_NETWORK if given.length else MAX_COMPARED_FEATURES
    ports = [chain_output(classifier[:at], given) for at in range(len(classifier) if given.length else 1)]
    for at, port in enumerate(ports):
        if port.length is None and port.width <= most:
            return at
    raise InputError(
        f"Novelty and adaptation compare up to {most:,} features, and this model has more, or none.",
        "Choose another --model, or fewer features with --features, --select or --reduce.",
    )
