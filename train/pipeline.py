"""Training, step by step: `prepare` the data, split it, `featurize` it, `fit` a classifier, and `assemble` a model."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from sklearn.base import clone
from threadpoolctl import threadpool_limits

from hartool import __version__, progress
from hartool.errors import InputError
from hartool.messages import listed, log
from hartool.model import Model
from hartool.quantize.losses import warn_of_loss
from hartool.quantize.quantizer import check_bits, quantize_graph
from hartool.recording import Dataset
from hartool.train.augmentation import altered_copy, check_augmentation
from hartool.train.data.checks.duplicates import distinct_for_training
from hartool.train.data.checks.duplicates.fingerprints import fingerprint_of
from hartool.train.data.conform import conform, resample, screened, signature_of
from hartool.train.data.selection import class_counts, keep_subjects, renamed, subjects_of, translated
from hartool.train.data.splits import Split, split_dataset
from hartool.train.data.timing.resampling import decimated
from hartool.train.decimation import at_sensor_rate, check_decimation
from hartool.train.decision import check_decision
from hartool.train.evaluation.enrolment import enrol
from hartool.train.evaluation.exposure import separate_test
from hartool.train.evaluation.scoring import measure
from hartool.train.examples import Examples, Scorer, scorer_of
from hartool.train.features.pruning import with_features_as_taken
from hartool.train.features.selection import check_selection, selected_and_reduced
from hartool.train.frontends import TrainingSetup, choose_front_end, front_ends
from hartool.train.frontends.encoding import choose_encoding
from hartool.train.frontends.windows import given_window
from hartool.train.models import Classifier, new_estimator
from hartool.train.options import MonitorOptions, TrainOptions
from hartool.train.settings import indexed_weights, settings_of, spell
from hartool.train.tasks import Learned, Task, asked_task, choose_task, tasks
from hartool.train.wearers.orientation import in_each_mounting, mountings_to_learn, widened, with_orientation
from hartool.train.wearers.stages import stages_around, with_spare_names, with_wearer_options

_MOST_TURNED, _LEAST_TURNED = 40_000, 0.3
"""Of the copies in other mountings, about so many examples are kept in all, but never less than this share."""


@dataclass(frozen=True, eq=False)
class Featurized:
    """Training data through a front end. Any number of models that take the same features can be fitted to it."""

    setup: TrainingSetup
    examples: Examples

    @property
    def task(self) -> Task:
        return choose_task(self.setup.options, self.setup.front_end)


def train(dataset: Dataset, options: TrainOptions, test: Dataset | None = None) -> tuple[Model, Dataset]:
    """Train, quantize and test. Without `test`, a part of `dataset` is held out. Returns the test data too."""
    dataset, options = prepare(dataset, options)
    estimator = estimator_for(options)
    if not estimator.exportable:
        raise InputError(
            f"{estimator.name} is a baseline, which no device can run.",
            "Choose another --model, or set it beside others with `hartool compare`.",
        )
    split = hold_out(dataset, options, test)
    # A sum that is split between threads rounds differently for each number of them, and would change the model.
    with threadpool_limits(1):
        featurized = featurize(split.training, options, estimator)
        model = assemble(featurized, fit(estimator, featurized.examples, featurized.task), options.bits)
    return tested(model, split, options), split.test


def tested(model: Model, split: Split, options: TrainOptions) -> Model:
    metrics = measure(model, split.test, split.protocol, aligned=options.aligned)
    met = {*(metrics.coverage.per_class if metrics.coverage else ()), model.training.get("background")}
    met |= set(model.classes[len(model.classes) - options.spare_classes :])
    if options.enrol:
        metrics = replace(metrics, enrolment=enrol(model, split.test, options.enrol))
    if untested := [name for name, each in metrics.per_class.items() if not each.support and name not in met]:
        log.warning("The test data has no example of %s.", listed(untested))
    model = replace(model, test=metrics, fingerprint=fingerprint_of(split.training))
    warn_of_loss(model)
    return model


def prepare(dataset: Dataset, options: TrainOptions) -> tuple[Dataset, TrainOptions]:
    """The data without repeats and at the device's rate, and the options with their `segment` and `model` filled in."""
    check_bits(options.bits)
    check_selection(options)
    check_decision(options.smooth, options.unknown_below)
    asked = asked_task(options)
    front = choose_front_end(options.segment or (asked.segment if asked else None), dataset)
    options = replace(options, segment=front.name)
    for each in () if asked else tasks().values():
        options = each.claimed(dataset, options)
    task, options = choose_task(options, front), with_wearer_options(options)
    check_augmentation(options.augment, front.name)
    if options.smooth and front.name == "rows":
        log.warning(
            "--smooth takes the rows to be in order of time. If they are sorted by class, it flatters the model."
        )
    options = replace(options, model=options.model or task.default_model or front.default_model)
    rate = front.default_rate_hz if options.device_rate is None else options.device_rate
    if rate is not None and not front.rates_hz[0] <= rate <= front.rates_hz[1]:
        raise InputError(
            f"--device-rate cannot be {rate:g} Hz for {front.name}.",
            "Give a rate from {:g} to {:,g} Hz.".format(*front.rates_hz),
        )
    if options.reference and front.name != "beats":
        raise InputError("--reference is for heartbeats.", "Leave it out, or give --segment beats.")
    if task.name != "monitor" and (
        unused := [*options.part(MonitorOptions).given(), *["noise"] * bool(options.noise)]
    ):
        raise InputError(
            f"--{unused[0].replace('_', '-')} is for heartbeats with the features shapes.", "Leave it out."
        )
    if options.false_per_hour is not None and not options.events:
        raise InputError("--false-per-hour is for events.", "Name them with --events, or leave it out.")
    if not options.count and any(recording.cycles for recording in dataset.recordings):
        raise InputError(
            "--counts is for a model that counts.", "Name the classes with --count, or leave it out."
        )
    dataset, test_subjects = distinct_for_training(screened(dataset), options.test_subjects)
    options = replace(options, test_subjects=test_subjects)
    if rate is not None and rate != dataset.rate_hz:
        before, dataset = dataset.rate_hz, resample(dataset, rate)
        log.info("Resampled the data from %g Hz to the device's %g Hz.", before, rate)
    check_decimation(options, dataset)
    options = (
        replace(options, window=given_window(dataset))
        if front.name == "windows" and options.window is None and not asked
        else options
    )
    dataset, options = task.prepare(dataset, options)
    if not task.has_background and task.least_classes > 1:
        _require_classes([name for name, count in class_counts(dataset).items() if count], "The data")
    dataset = front.prepare(dataset, options)
    return dataset, with_orientation(dataset, options)


def estimator_for(options: TrainOptions) -> Classifier:
    """The estimator, not yet fitted, that prepared `options` ask for."""
    name, front = options.model or "", front_ends()[options.segment or "windows"]
    task = choose_task(options, front)
    if own := task.estimator(options):
        return own
    defaults = {**front.settings(options), **task.settings}
    return new_estimator(
        name, {**defaults.get("", {}), **defaults.get(name, {}), **options.settings}, options.seed
    )


def gap_of(dataset: Dataset, options: TrainOptions) -> int:
    """The samples to leave out between training and test data of one recording."""
    return choose_front_end(options.segment, dataset).gap(dataset, options)


def hold_out(dataset: Dataset, options: TrainOptions, test: Dataset | None = None) -> Split:
    if test is None:
        by_time = choose_task(options, choose_front_end(options.segment, dataset)).splits_by_time
        return split_dataset(dataset, options.test_subjects, gap_of(dataset, options), by_time=by_time)
    return separate_test(
        dataset,
        conform(
            keep_subjects(test, options.test_subjects),
            widened(signature_of(dataset), dataset, options.orientation),
        ),
    )


def featurize(dataset: Dataset, options: TrainOptions, estimator: Classifier) -> Featurized:
    """Design the front end for the training data, and compute its examples. Classes without any are dropped."""
    front = choose_front_end(options.segment, dataset)
    task = choose_task(options, front)
    signature = widened(signature_of(dataset), dataset, options.orientation)
    if options.decimate > 1:  # the range stays that of the sensor's own samples, which the device takes
        dataset = decimated(dataset, options.decimate)
        signature = replace(signature, rate_hz=dataset.rate_hz)
    dataset = task.training_streams(dataset, options)
    encoding = choose_encoding(signature, options.counts_per_unit)
    setup = TrainingSetup(front, dataset, signature, encoding, options, estimator.features)
    graph = front.design(setup)
    examples = task.examples(graph, setup, dataset, estimator.learns_unlabelled)
    labelled = examples.labelled
    if not len(labelled.labels):
        raise front.no_examples(graph, dataset, "the training data")
    found = [dataset.classes[label] for label in np.unique(labelled.labels)]
    if len(found) < task.least_classes:
        _require_classes(found, f"Cut into {front.name}, the training data")
    refined = front.refine(graph, labelled.values, labelled.labels, setup)
    if refined is not graph:
        examples = task.examples(refined, setup, dataset, estimator.learns_unlabelled)
    if lost := [name for name in dataset.classes if name not in found]:
        log.warning(
            "The training data has no %s of %s, so the model will not know it.", front.name, listed(lost)
        )
        labels = translated(examples.labels, dataset.classes, found)
        examples = replace(examples, dataset=renamed(dataset, dataset.classes, found), labels=labels)
    examples = selected_and_reduced(examples, options, partial(scores_of, estimator))
    return Featurized(setup, _with_copies(examples, setup, task))


def _with_copies(examples: Examples, setup: TrainingSetup, task: Task) -> Examples:
    graph, rng, copies = examples.graph, np.random.default_rng(setup.options.seed), []
    mountings = mountings_to_learn(setup, rng)
    for mounting in [None] * setup.options.augment + list(mountings):
        span = setup.front_end.gap(setup.dataset, setup.options)
        altered, origins = altered_copy(examples.dataset, setup.encoding.zero, span, rng, mounting)
        copy = task.examples(graph, setup, altered)
        if mounting:
            share = max(_MOST_TURNED / len(mountings) / max(len(copy.labels), 1), _LEAST_TURNED)
            copy = copy.where(rng.random(len(copy.labels)) < share)
        recordings, starts, lengths = origins[copy.recordings].T
        altered_lengths = np.array([len(piece.labels) for piece in altered.recordings])[copy.recordings]
        first, last = (starts + at * lengths // altered_lengths for at in (copy.first, copy.last))
        copies.append(
            replace(
                copy, recordings=recordings, first=first, last=last, augmented=np.ones_like(copy.augmented)
            )
        )
    return examples.joined(copies) if copies else examples


def fit(estimator: Classifier, examples: Examples, task: Task | None = None) -> Classifier:
    """A fitted copy of `estimator`, whose class weights may name the classes. A `task` may fit more than once."""
    if task:
        return task.fit(partial(fit, estimator), examples)
    fitted: Classifier = clone(estimator)
    fitted.class_weight = indexed_weights(estimator.class_weight, examples.dataset.classes)
    with progress.task(f"Training {estimator.name}"):
        fitted.fit_examples(examples)
    fitted.class_weight = estimator.class_weight
    return fitted


def scores_of(estimator: Classifier, examples: Examples) -> Scorer:
    """After a plain fit."""
    return fit(estimator, examples).class_scores


def assemble(
    featurized: Featurized, fitted: Classifier, bits: int | None = None, *, hold_back: bool = True
) -> Model:
    """Join front end, classifier and decision into one graph, and quantize it. The model is not yet tested.

    Without `hold_back` it saves two fits, and its confidence is calibrated only on what it has learned from.
    """
    setup, examples = featurized.setup, featurized.examples.labelled
    task = featurized.task
    classifier, classes = fitted.lower(), task.answered(examples.dataset.classes)
    classes = with_spare_names(classes, setup.options.spare_classes)
    refit = (lambda part: scorer_of(fit(fitted, part, task).lower())) if hold_back else None
    decision, chosen = task.last_stages(Learned(setup, featurized.examples, scorer_of(classifier), refit))
    stages = (*examples.graph.stages, *stages_around(classifier, decision, examples, setup, task.labels))
    reference = with_features_as_taken(replace(examples.graph, stages=stages))
    calibration = in_each_mounting(task.calibration(setup), setup)
    fixed, quantization = quantize_graph(reference, setup.encoding, calibration, bits)
    training = {
        "hartool": __version__,
        "model": fitted.name,
        "settings": {name: spell(getattr(fitted, name)) for name in (*settings_of(fitted), "class_weight")},
        "seed": fitted.random_state,
        "segment": setup.front_end.name,
        "features": list(setup.front_end.features(examples.graph, setup)),
        "select": setup.options.select,
        "reduce": setup.options.reduce,
        "examples": len(examples.labels),
        "augment": setup.options.augment,
        "smooth": setup.options.smooth,
        "unknown_below": setup.options.unknown_below,
        **{
            name: value
            for name, value in setup.options.given().items()
            if name in ("orientation", "novelty", "decimate", "rank_by")
        },
        **chosen,
        "subjects": subjects_of(setup.dataset),
        "findings": fitted.findings(examples.dataset.classes),
    }
    model = Model(
        classes,
        setup.signature,
        setup.encoding,
        reference,
        fixed,
        quantization,
        training,
        front_end=setup.front_end.name,
        task=task.name,
    )
    return at_sensor_rate(model, setup.options.decimate)


def _require_classes(classes: list[str], where: str) -> None:
    if not classes:
        raise InputError(
            f"{where} has no labels.",
            "Add a column named label, or say where they are with --label-from, --label-column or --labels.",
        )
    if len(classes) == 1:
        raise InputError(
            f"{where} has only one class, {listed(classes)}.",
            "Give labelled data of two classes or more; `hartool inspect` shows the labels that were found. "
            "For an anomaly detector, add --novelty 0.05.",
        )
