"""Anomalies: there is one class, all that is normal, and the novelty stage answers unknown for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hartool.blocks import mapped
from hartool.errors import InputError
from hartool.graph import Graph, Op
from hartool.messages import log
from hartool.ops.decide import Decide
from hartool.ops.dense import Dense
from hartool.ops.pick import Pick
from hartool.recording import Dataset
from hartool.train.data.selection import as_named_in, class_counts, renamed
from hartool.train.examples import Examples
from hartool.train.models import Classifier
from hartool.train.options import TrainOptions
from hartool.train.tasks import Learned
from hartool.train.tasks.classes import ClassesTask

NORMAL = "normal"


@dataclass(kw_only=True, repr=False, eq=False)
class OneClass(Classifier):
    """It gives the one class a score of 0. It has no name of its own, so that `--model` does not offer it."""

    features = ("worn",)

    def fit_examples(self, examples: Examples) -> "OneClass":
        return self

    def lower(self) -> tuple[Op, ...]:
        return Pick((0,)), Dense(np.zeros((1, 1)), np.zeros(1))


OneClass.name = "anomaly detector"


class AnomaliesTask(ClassesTask):
    name = "anomalies"
    least_classes = 1

    def asked_by(self, options: TrainOptions) -> str | None:
        return "--novelty" if options.model == OneClass.name else None

    def claimed(self, dataset: Dataset, options: TrainOptions) -> TrainOptions:
        if (
            not options.novelty
            or options.segment == "beats"
            or sum(map(bool, class_counts(dataset).values())) > 1
        ):
            return options
        for name in (
            "model",
            "settings",
            "smooth",
            "unknown_below",
            "select",
            "enrol",
            "spare_classes",
            "adaptable",
        ):
            if getattr(options, name):
                raise InputError(
                    f"With one class or none, --novelty trains an anomaly detector, which takes no "
                    f"--{'set' if name == 'settings' else name.replace('_', '-')}.",
                    "Leave that out, or give labelled data of two classes or more.",
                )
        return replace(options, model=OneClass.name)

    def estimator(self, options: TrainOptions) -> Classifier:
        return OneClass(random_state=options.seed)

    def prepare(self, dataset: Dataset, options: TrainOptions) -> tuple[Dataset, TrainOptions]:
        if found := [name for name, count in class_counts(dataset).items() if count]:
            log.info("The data has one class, so the model is an anomaly detector: all else is unknown.")
            return renamed(dataset, dataset.classes, found), options
        log.info(
            "The data has no labels, so the model is an anomaly detector, and all of the data is normal."
        )
        return _all_normal(dataset, NORMAL), options

    def last_stages(self, learned: Learned) -> tuple[tuple[Op, ...], dict[str, Any]]:
        return (Decide(1.0),), {}

    def check_test(self, dataset: Dataset, classes: Sequence[str]) -> None:
        """Any data will do."""

    def test_streams(self, graph: Graph, dataset: Dataset, classes: Sequence[str]) -> Dataset:
        """Data without any label is taken to be normal."""
        if not any(class_counts(dataset).values()):
            return _all_normal(dataset, classes[0])
        return renamed(dataset, as_named_in(dataset.classes, classes), classes)

    def lacking(self, dataset: Dataset, classes: Sequence[str]) -> list[str]:
        return []


def _all_normal(dataset: Dataset, name: str) -> Dataset:
    recordings = tuple(replace(r, labels=mapped(np.zeros_like, r.labels)) for r in dataset.recordings)
    return replace(dataset, recordings=recordings, classes=(name,))
