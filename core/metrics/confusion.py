"""What was answered for what, from which every accuracy, recall and F1 follows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Ints
from hartool.recording import UNLABELLED


@dataclass(frozen=True)
class ClassMetrics:
    precision: float
    recall: float
    f1: float
    support: int
    missed: int = 0
    """Of a model that finds its own beats or events: those that got no result."""
    false: int = 0
    """Its results where there was none to find."""


@dataclass(frozen=True, eq=False)
class Confusion:
    counts: Ints
    """(classes + 1, classes + 2). Rows are the truth and then nothing; columns the answers, unknown, and no result."""

    @classmethod
    def of(cls, truth: Ints, answers: Ints, classes: int) -> "Confusion":
        """An answer whose truth is UNLABELLED does not count."""
        counts = np.zeros((classes + 1, classes + 2), np.int64)
        np.add.at(counts, (truth[truth != UNLABELLED], answers[truth != UNLABELLED]), 1)
        return cls(counts)

    @classmethod
    def total(cls, parts: Sequence["Confusion"]) -> "Confusion":
        return cls(np.sum([part.counts for part in parts], axis=0))

    @property
    def paired(self) -> tuple[tuple[int, ...], ...]:
        """Without what was missed or false."""
        return tuple(map(tuple, self.counts[:-1, :-1].tolist()))

    @property
    def n(self) -> int:
        """How many there were to answer."""
        return int(self.counts[:-1].sum())

    @property
    def right(self) -> int:
        return int(np.trace(self.counts[:-1]))

    @property
    def accuracy(self) -> float:
        return self.right / max(int(self.counts.sum()), 1)

    @property
    def macro_f1(self) -> float:
        """The mean over the classes that the test data has."""
        found = [each.f1 for each in self.classes if each.support]
        return float(np.mean(found)) if found else 0.0

    @property
    def classes(self) -> list[ClassMetrics]:
        counts, found = self.counts, []
        for at in range(len(counts) - 1):
            right, support, answered = map(int, (counts[at, at], counts[at].sum(), counts[:, at].sum()))
            rates = right / max(answered, 1), right / max(support, 1), 2 * right / max(support + answered, 1)
            found.append(ClassMetrics(*rates, support, int(counts[at, -1]), int(counts[-1, at])))
        return found
