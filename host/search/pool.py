"""Every feature that a search may use, computed once, and the order in which they are worth their cost."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from hartool import __version__
from hartool.arrays import Floats
from hartool.host.search.budget import Budget
from hartool.host.search.prices import Prices
from hartool.host.search.signals import SignalChoice
from hartool.ops.describe import Describe
from hartool.recording import Dataset
from hartool.train import pipeline
from hartool.train.comparison import FoldPlan
from hartool.train.crossvalidation import example_folds, lightened, streamed
from hartool.train.data.splits import Folds
from hartool.train.features.separation import Separation
from hartool.train.options import TrainOptions

GIVEN = "all"
"""Stands for a set's name where the features were given, or the front end has only one set."""
MOST_SELECTED = 256
_SETS = ("worn", "lean", "haar", "basic", "full")
_FURTHER_SETS = ("jerk", "magnitude", "energy", "autoregression", "spectrum", "angles", "quarters")
_FEW_CHANNELS = 12
"""With more, the further sets would take minutes to compute."""
_LARGEST_BASE = 160
_ROOM = 0.92
"""Features may take this share of the budget."""
_CLASSIFIER = (30, 30, 0)
"""What a classifier typically spends on one more feature."""
_PATIENCE = 100_000
"""Stands for a limit on instructions that is not given, so that of two equal features the cheaper wins."""
_LEAST_PRICE = 1 / 128
"""Even a free feature is one more to overfit."""


class FeaturePool:
    """Of one choice of `SignalChoice`. A fold of None is all of the training data."""

    def __init__(
        self, dataset: Dataset, options: TrainOptions, folds: Folds, budget: Budget, slowness: float
    ) -> None:
        named = options.segment == "windows" and not options.features
        if named:
            options = replace(
                options, features=_SETS + _FURTHER_SETS * (len(dataset.channels) <= _FEW_CHANNELS)
            )
        self.featurized = pipeline.featurize(dataset, options, pipeline.estimator_for(options))
        examples, test = self.featurized.examples, streamed(self.featurized)
        folds = folds.decimated(options.decimate)
        self.folds = example_folds(folds, _without_samples(self.featurized), test)
        self.plan = FoldPlan.of(self.folds, replace(folds.protocol, within_training=True), test)
        self.sets = self._named_sets() if named else {GIVEN: list(range(examples.values.shape[1]))}
        self.classes = len(examples.dataset.classes)
        self.scale: Floats = np.array([slowness, 1, 1])
        self._prices, self._limits = (
            Prices(examples.graph, examples.values.shape[1], options.decimate),
            budget.array,
        )
        self._orders: dict[tuple[str, int | None], list[int]] = {}
        self.fingerprint = self._fingerprint()

    def columns(self, base: str, selected: int, fold: int | None = None) -> list[int]:
        """The set called `base`, if any, and the best `selected` others, as judged by what the fold learns from."""
        if selected and (base, fold) not in self._orders:
            self._orders[base, fold] = self._order(self.sets.get(base, []), fold)
        return sorted(self.sets.get(base, []) + (self._orders[base, fold][:selected] if selected else []))

    def most_selected(self, base: str) -> int:
        size = len(self.sets.get(base, []))
        return len(self.columns(base, MOST_SELECTED)) - size if size <= _LARGEST_BASE else 0

    def estimate(self, columns: list[int]) -> Floats:
        return np.asarray(self._prices.total(columns) * self.scale)

    def _order(self, base: list[int], fold: int | None) -> list[int]:
        learned = (self.featurized.examples if fold is None else self.folds[fold].training).labelled
        width = learned.values.shape[1]
        if len(np.unique(learned.labels)) < 2:
            return [column for column in range(width) if column not in base]
        most, chosen = min(MOST_SELECTED, width), list(base)
        separation = Separation(learned.values, learned.labels, most)
        for column in base:
            separation.add(column)
        weights = 1 / np.minimum(self._limits, [_PATIENCE * self.scale[0], np.inf, np.inf]) * self.scale
        while len(chosen) < most:
            totals = self.estimate(chosen) + self._prices.further(chosen) * self.scale
            allowed = np.asarray((totals <= _ROOM * self._limits).all(axis=1))
            allowed[chosen] = False
            if not allowed.any():
                # Where nothing fits, the cheapest feature shows what comes nearest.
                chosen = chosen or [int((totals / self._limits).max(axis=1).argmin())]
                break
            prices = (self._prices.further(chosen, shared_by=3) + _CLASSIFIER) @ weights + _LEAST_PRICE
            chosen.append(int(np.where(allowed, separation.gains() / prices, -1).argmax()))
            separation.add(chosen[-1])
        return chosen[len(base) :]

    def _named_sets(self) -> dict[str, list[int]]:
        """These read no jerk or magnitude, and only the first projections, so their signals keep their numbers."""
        setup, graph, sets = self.featurized.setup, self.featurized.examples.graph, {}
        for name in _SETS:
            own = setup.front_end.design(replace(setup, options=replace(setup.options, features=(name,))))
            (every,), (wanted,) = graph.stages, own.stages
            assert isinstance(every, Describe)
            assert isinstance(wanted, Describe)
            features = set(wanted.features)
            if columns := [at for at, feature in enumerate(every.features) if feature in features]:
                sets[name] = columns
        return sets

    def _fingerprint(self) -> str:
        digest = hashlib.sha256(f"{__version__} {self.featurized.setup.options}".encode())
        examples = self.featurized.examples
        arrays = [examples.values, examples.labels]
        for fold in self.folds:
            arrays += [fold.test.segments.values, *(r.labels for r in fold.test.dataset.recordings)]
        for array in arrays:
            digest.update(array.tobytes())
        return digest.hexdigest()


class Pools:
    """A pool is computed when a trial first needs it."""

    def __init__(self, signals: Sequence[SignalChoice], make: Callable[[SignalChoice], FeaturePool]) -> None:
        self.signals, self._make = signals, cache(make)

    def __getitem__(self, signals: SignalChoice) -> FeaturePool:
        return self._make(signals)


def _without_samples(featurized: pipeline.Featurized) -> pipeline.Featurized:
    """A fold is sent to other processes."""
    examples = featurized.examples
    dataset = lightened(examples.dataset, featurized.task)
    return pipeline.Featurized(replace(featurized.setup, dataset=dataset), replace(examples, dataset=dataset))
