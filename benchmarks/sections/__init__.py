"""The sections of docs/results/accuracy.md, and what they share: data, training with tuned settings, and tables."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from hartool import read_data
from hartool.metrics import Metrics
from hartool.model import Model
from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.crossvalidation import Fold, cross_validate
from hartool.train.data.splits import Split
from hartool.train.evaluation.scoring import measure
from hartool.train.models import Classifier, new_estimator
from hartool.train.options import TrainOptions

Settings = Mapping[str, object]


@cache
def public_set(name: str, **options: object) -> Dataset:
    root = os.environ.get("HARTOOL_DATA")
    return read_data(Path(root) / name if root else name, **options)


class Trainer:
    """Trains as `hartool train` does, on one split, and computes each kind of features once."""

    def __init__(self, split: Split, options: TrainOptions) -> None:
        self.split, self.options = split, options
        self._featurized: dict[object, pipeline.Featurized] = {}

    @classmethod
    def of(cls, dataset: Dataset, **given: object) -> "Trainer":
        dataset, options = pipeline.prepare(dataset, TrainOptions(**given))
        return cls(pipeline.hold_out(dataset, options), options)

    def featurized(self, name: str) -> pipeline.Featurized:
        estimator = new_estimator(name)
        key = self.options.features or estimator.features, estimator.learns_unlabelled
        if key not in self._featurized:
            self._featurized[key] = pipeline.featurize(self.split.training, self.options, estimator)
        return self._featurized[key]

    def train(self, name: str, settings: Settings | None = None) -> Model:
        estimator = pipeline.estimator_for(replace(self.options, model=name, settings=settings or {}))
        featurized = self.featurized(name)
        return self.tested(featurized, pipeline.fit(estimator, featurized.examples))

    def tested(self, featurized: pipeline.Featurized, fitted: Classifier) -> Model:
        # No figure here depends on the confidence, so its calibration is spared two fits.
        model = pipeline.assemble(featurized, fitted, self.options.bits, hold_back=False)
        return replace(model, test=self.test(model, self.options.aligned))

    def test(self, model: Model, aligned: bool = False) -> Metrics:
        return measure(model, self.split.test, self.split.protocol, aligned=aligned)


def best_settings(name: str, grid: Sequence[Settings], folds: Sequence[Fold]) -> Settings:
    """The first of `grid` that does best on `folds`, which must hold training data alone."""
    return max(grid, key=lambda each: cross_validate(new_estimator(name, each), folds).accuracy)


def mean_recall(figures: Metrics) -> float:
    return float(np.mean([each.recall for each in figures.per_class.values() if each.support]))


def percent(rate: float | None, digits: int = 1) -> str:
    return "" if rate is None else f"{100 * rate:.{digits}f}"


def against(paper: float | None, rate: float) -> list[str]:
    """The paper's figure in percent, and our lead over it."""
    return ["", ""] if paper is None else [f"{paper:.1f}", f"{100 * rate - paper:+.1f}"]


def markdown(headings: Sequence[str], rows: Iterable[Sequence[object]], names: int = 1) -> str:
    """A table whose first `names` columns are text, and whose others are numbers."""
    rule = "|" + "---|" * names + "--:|" * (len(headings) - names)
    first, *others = ("| " + " | ".join(map(str, row)) + " |" for row in (headings, *rows))
    return "\n".join([first, rule, *others])
