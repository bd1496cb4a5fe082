"""Counts: a label for each window, and with it the steps or repetitions since the last one."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hartool.errors import InputError
from hartool.graph import Graph, Op
from hartool.messages import log
from hartool.metrics import Metrics
from hartool.metrics.counts import CountMetrics, FileCount
from hartool.ops.count import COUNT, MAX_PATIENCE, CountCycles
from hartool.ops.windows import Windows
from hartool.recording import UNLABELLED, Dataset
from hartool.train.augmentation import turned_copy
from hartool.train.counting.choice import plans_for
from hartool.train.counting.design import counter
from hartool.train.counting.truth import by_file, true_count
from hartool.train.data.labels import label_counts, or_else
from hartool.train.data.names import require
from hartool.train.data.selection import class_counts
from hartool.train.examples import Examples
from hartool.train.frontends import TrainingSetup
from hartool.train.options import TrainOptions
from hartool.train.tasks import Answers, Learned
from hartool.train.tasks.classes import ClassesTask

_PATIENCE_S = 30.0
"""For so long, wrong labels in the middle of a bout lose none of its cycles."""
_OTHER = "other"
_TURNED = 0.5
"""Turned examples for each that is as it was recorded."""


class CountsTask(ClassesTask):
    name = "counts"
    needs_order = listens = True
    segment = "windows"

    def asked_by(self, options: TrainOptions) -> str | None:
        return "--count" if options.count else None

    def merit_name(self, dataset: Dataset) -> str:
        return "count accuracy" if any(r.cycles for r in dataset.recordings) else super().merit_name(dataset)

    def prepare(self, dataset: Dataset, options: TrainOptions) -> tuple[Dataset, TrainOptions]:
        if options.segment != "windows":
            raise InputError(
                f"--count needs windows of a signal, and not {options.segment}.", "Leave --segment out."
            )
        if options.aligned:
            raise InputError("--aligned would skip the samples that --count needs.", "Leave it out.")
        if dataset.classes:
            named = dict.fromkeys(
                dataset.classes[require(name, dataset.classes, "class")] for name in options.count
            )
            options = replace(options, count=tuple(named))
        if sum(map(bool, class_counts(dataset).values())) == 1 and _OTHER not in dataset.classes:
            dataset = _with_other(dataset)
        return dataset, options

    def examples(
        self, graph: Graph, setup: TrainingSetup, dataset: Dataset, unlabelled: bool = False
    ) -> Examples:
        """With a turned copy of the counted classes, since a wrong label would stop a counter that turning does not."""
        own, options = super().examples(graph, setup, dataset, unlabelled), setup.options
        classes = [at for at, name in enumerate(dataset.classes) if name in options.count]
        span, rng = setup.front_end.gap(dataset, options), np.random.default_rng(options.seed)
        turned, origins = turned_copy(dataset, classes, span, rng)
        if not turned.recordings:
            return own
        copy = super().examples(graph, setup, turned)
        recordings, starts = origins[copy.recordings].T
        copy = replace(copy, recordings=recordings, first=copy.first + starts, last=copy.last + starts)
        share = _TURNED * np.isin(own.labels, classes).sum() / max(len(copy.labels), 1)
        return own.joined(
            [replace(copy, augmented=~copy.augmented).where(rng.random(len(copy.labels)) < share)]
        )

    def last_stages(self, learned: Learned) -> tuple[tuple[Op, ...], dict[str, Any]]:
        decision, chosen = super().last_stages(learned)
        setup, dataset = (
            learned.setup,
            _learned_part(learned.examples) if learned.for_a_fold else learned.examples.dataset,
        )
        present = [name for name, count in class_counts(dataset).items() if count]
        classes = [dataset.classes.index(name) for name in setup.options.count if name in present]
        if not classes:
            raise InputError("The training data has none of the classes to count.", "Give more data of them.")
        windows, rate = learned.examples.graph.segmenter, dataset.timebase.rate
        assert isinstance(windows, Windows)
        plans = plans_for(dataset, setup.encoding, classes, thorough=learned.refit is not None)
        lag_s = (windows.length + setup.options.smooth * windows.hop) / rate
        patience = min(max(math.ceil(_PATIENCE_S * rate / windows.hop), 2), MAX_PATIENCE)
        counted = {
            dataset.classes[label]: {
                "channels": [dataset.channels[at].name for at in plan.pace.channels],
                "per_second": plan.halves / 2 / plan.pace.period_s,
            }
            for plan in plans
            for label in plan.classes
        }
        return (*decision, counter(plans, rate, lag_s, patience)), chosen | {"counted": counted}

    def extend(self, metrics: Metrics, answers: Answers) -> Metrics:
        dataset, rate = answers.dataset, answers.dataset.timebase.rate
        idle = np.setdiff1d(np.arange(len(dataset.classes)), count_of(answers.graph).classes)
        files, false, idle_samples = {}, 0, 0
        for source, own in by_file(dataset).items():
            pairs = list(answers.only(own))
            true = true_count([recording for recording, _ in pairs], rate)
            if true:
                files[source] = FileCount(
                    true, sum(int(results.outputs[COUNT.name].sum()) for _, results in pairs)
                )
            for recording, results in pairs:
                within = np.isin(self.truth(recording, results, rate).pure, idle) | (true == 0)
                false += int(results.outputs[COUNT.name][within].sum())
                labelled = label_counts(recording, len(dataset.classes))
                idle_samples += len(recording.labels) if true == 0 else int(labelled[idle].sum())
        errors, hours = [each.error for each in files.values()], idle_samples / rate / 3600
        counts = CountMetrics(
            counted=sum(int(results.outputs[COUNT.name].sum()) for results in answers.results),
            mean_error=float(np.mean(errors)) if errors else None,
            median_error=float(np.median(errors)) if errors else None,
            files=files,
            false=false,
            false_per_hour=false / hours if hours else None,
            idle_hours=hours,
            has_truth=any(recording.cycles for recording in dataset.recordings),
        )
        return replace(super().extend(metrics, answers), counts=counts)

    def merit(self, metrics: Metrics) -> float | None:
        """1, less the mean error and the false cycles' share of the true ones. Without true counts, the accuracy."""
        if not (counts := metrics.counts) or not counts.has_truth:
            return super().merit(metrics)
        if counts.mean_error is None:
            return None
        return max(1 - counts.mean_error - counts.false / sum(each.true for each in counts.files.values()), 0)


def count_of(graph: Graph) -> CountCycles:
    return next(stage for stage in graph.stages if isinstance(stage, CountCycles))


def _with_other(dataset: Dataset) -> Dataset:
    """A classifier needs a second class, and where only the counted one is labelled, that is the rest."""
    if sum(class_counts(dataset).values()) == sum(len(recording.labels) for recording in dataset.recordings):
        raise InputError(
            "All of the data is of the one class to count, so a model could not learn when to stop counting.",
            "Add recordings of rest and of other things that the wearer does.",
        )
    log.info("Only one class is labelled, so the unlabelled time is taken as the class %s.", _OTHER)
    other = len(dataset.classes)
    recordings = tuple(replace(r, labels=or_else(r.labels, other)) for r in dataset.recordings)
    return replace(dataset, recordings=recordings, classes=(*dataset.classes, _OTHER))


def _learned_part(examples: Examples) -> Dataset:
    """Of each recording that a fold learns from, the labels that its examples reach. No count of a cut file is kept."""
    recordings = []
    for at in np.unique(examples.recordings):
        recording, own = examples.dataset.recordings[at], examples.recordings == at
        reach = int((examples.last - examples.first).max()) + 1
        edges = np.zeros(len(recording.labels) + 1, np.int64)
        np.add.at(edges, np.maximum(examples.first[own] - reach, 0), 1)
        np.add.at(edges, np.minimum(examples.last[own] + 1 + reach, len(recording.labels)), -1)
        labels = np.where(np.cumsum(edges[:-1]) > 0, recording.labels, UNLABELLED)
        whole = np.array_equal(labels, recording.labels) or (
            recording.cycles and recording.cycles.total is None
        )
        recordings.append(replace(recording, labels=labels, cycles=recording.cycles if whole else None))
    return replace(examples.dataset, recordings=tuple(recordings))
