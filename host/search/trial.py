"""One point of the search, and what became of it."""

import math
from dataclasses import dataclass, field

import numpy as np

from hartool.host.bench.cost import Cost
from hartool.host.search.budget import Budget
from hartool.host.search.signals import SignalChoice
from hartool.train.comparison import Score
from hartool.train.settings import spell


@dataclass(frozen=True)
class Candidate:
    model: str
    settings: tuple[tuple[str, object], ...] = ()
    """Those that differ from the model's defaults, in order of name."""
    base: str = ""
    """A set of features that is taken whole."""
    selected: int = 0
    """How many more features are selected."""
    signals: SignalChoice = field(default_factory=SignalChoice)

    @property
    def window(self) -> float | None:
        return self.signals.window

    @property
    def classifier(self) -> str:
        return " ".join([self.model, *(f"{name}={spell(value)}" for name, value in self.settings)])

    @property
    def features(self) -> str:
        parts = [self.base, f"{self.selected} selected" if self.selected else ""]
        return " + ".join(filter(None, parts)) + str(self.signals)


@dataclass(frozen=True)
class Trial:
    """One that fell far behind on its first folds has no score, and one that no device could hold has no cost."""

    candidate: Candidate
    score: Score | None = None
    merit: float = 0.0
    """The figure of `score` that the search raises."""
    cost: Cost | None = None
    bits: int | None = None
    """The width that all weights were forced to, to fit the budget."""

    def used(self, budget: Budget) -> float:
        return budget.used(self.cost.amounts) if self.cost else math.inf

    def amount(self, resource: str) -> float:
        return self.cost.amounts.get(resource, 0) if self.cost else math.inf


def ranked(trials: list[Trial], budget: Budget) -> list[Trial]:
    """The measured ones: those that fit from the best down, then the others from the nearest."""
    return sorted(
        (trial for trial in trials if trial.score and trial.cost),
        key=lambda t: (max(t.used(budget), 1), -t.merit, t.amount("instructions"), t.amount("flash")),
    )


def beats(trial: Trial, default: Trial) -> bool:
    """Whether its gain over the folds is more than luck. The best of many trials always gains a little."""
    assert trial.score is not None
    assert default.score is not None
    if len(trial.score.folds) != len(default.score.folds) or len(trial.score.folds) < 2:
        return trial.merit > default.merit
    gains = np.subtract(trial.score.folds, default.score.folds)
    dearer = trial.amount("instructions") > default.amount("instructions")
    return bool(trial.merit - default.merit > (1 + dearer) * gains.std(ddof=1) / math.sqrt(len(gains)))


def front(trials: list[Trial], budget: Budget) -> list[Trial]:
    """From the cheapest up, each trial that beats all cheaper ones. Cost is the share of the budget used."""
    found: list[Trial] = []
    for trial in sorted(
        ranked(trials, budget), key=lambda t: (t.used(budget), t.amount("instructions"), t.amount("flash"))
    ):
        if not found or trial.merit > found[-1].merit:
            found.append(trial)
    return found
