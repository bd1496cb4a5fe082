"""Running a round of candidates: two folds for each, and then the other folds and the emulator for the promising."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from hartool.codegen.targets import Target
from hartool.host.search import jobs
from hartool.host.search.budget import Budget
from hartool.host.search.journal import Journal
from hartool.host.search.pool import Pools
from hartool.host.search.proposals import Proposer
from hartool.host.search.trial import Candidate, Trial
from hartool.metrics.confusion import Confusion
from hartool.train.comparison import Score, lightly_calibrated
from hartool.train.crossvalidation import FoldScore
from hartool.train.parallel import Workers

METRICS = {"accuracy": attrgetter("merit"), "macro-f1": attrgetter("macro_f1")}
"""Of a `Score`. With events or counts, the first is that task's own figure."""
_FIRST_FOLDS = 2
_CALIBRATION_SAMPLES = 60_000
_MORE_ERRORS, _MARGIN = 1.2, 0.003
"""A candidate is dropped if it makes this many times the errors of a trial that costs no more, and this share more."""

Job = tuple[Candidate, int | None]
"""One fold, or with None the measuring of the cost."""


@dataclass
class Rounds:
    pools: Pools
    proposer: Proposer
    workers: Workers
    journal: Journal
    target: Target
    budget: Budget
    metric: str
    tick: Callable[[], None]
    trials: list[Trial] = field(default_factory=list)
    recalled: int = 0
    """How many trials were whole in the journal."""
    errors: list[str] = field(default_factory=list)
    _results: dict[Job, dict[str, Any]] = field(default_factory=dict)
    _worked_on: set[Candidate] = field(default_factory=set)

    def run(self, candidates: Sequence[Candidate], deadline: float) -> None:
        """Add their trials, but for those that are not done when `time.monotonic` reaches `deadline`."""
        folds = range(len(self.pools[self.pools.signals[0]].folds))
        early = folds[:_FIRST_FOLDS]
        self._do([(each, fold) for each in candidates for fold in early], deadline)
        begun = [each for each in candidates if all((each, fold) in self._results for fold in early)]
        kept = [each for each in begun if self._promising(each, early)]
        self._do([(each, job) for each in kept for job in (None, *folds[_FIRST_FOLDS:])], deadline)
        for each in begun:
            if each not in kept or all((each, job) in self._results for job in (None, *folds)):
                self.trials.append(self._trial(each, folds) if each in kept else Trial(each))
                self.recalled += each not in self._worked_on

    def seconds_to_build(self, candidate: Candidate) -> float:
        return float(self._results[candidate, None]["seconds"])

    def _do(self, wanted: Sequence[Job], deadline: float) -> None:
        planned = {job: self._plan(*job) for job in wanted}
        todo = {key: work for key, work in planned.values() if self.journal.get(key) is None}
        if todo and time.monotonic() < deadline:
            keys = list(todo)
            with closing(self.workers.as_finished(list(todo.values()))) as finished:
                for index, result in finished:
                    self.journal.add(keys[index], result)
                    self.tick()
                    if time.monotonic() >= deadline:
                        break
        for job, (key, _) in planned.items():
            if (result := self.journal.get(key)) is not None:
                self._results[job] = result
                self.errors += [result["error"]] if "error" in result else []
                self._worked_on.update([job[0]] if key in todo else [])

    def _plan(self, candidate: Candidate, fold: int | None) -> tuple[str, Callable[[], dict[str, Any]]]:
        """All that the job's result depends on, and the job."""
        pool, estimator = self.pools[candidate.signals], self.proposer.estimator(candidate)
        columns = pool.columns(candidate.base, candidate.selected, fold)
        key = f"{pool.fingerprint} {candidate.model} {estimator.get_params()} {columns}"
        if fold is not None:
            return f"{key} {fold}", partial(jobs.score_fold, estimator, pool.folds[fold], columns)
        setup = lightly_calibrated(pool.featurized.setup, _CALIBRATION_SAMPLES)
        featurized = replace(pool.featurized, setup=setup, examples=pool.folds[0].learnable.examples)
        work = partial(jobs.measure, estimator, featurized, columns, self.target, self.budget)
        return f"{key} {self.target} {self.budget}", work

    def _score(self, candidate: Candidate, folds: Sequence[int]) -> Score | None:
        results = [self._results[candidate, fold] for fold in folds]
        if any("error" in each for each in results):
            return None
        scores = [FoldScore(Confusion(np.array(each["confusion"])), each["merit"]) for each in results]
        return Score.of(self.pools[candidate.signals].plan, scores)

    def _shortfall(self, candidate: Candidate, folds: Sequence[int]) -> float | None:
        if (score := self._score(candidate, folds)) is None:
            return None
        return float(1 - METRICS[self.metric](score)) if score.folds else 0.0

    def _promising(self, candidate: Candidate, folds: Sequence[int]) -> bool:
        if (own := self._shortfall(candidate, folds)) is None:
            return False
        instructions, flash, _ = 1.15 * self.proposer.estimate(candidate)
        return not any(
            own > _MORE_ERRORS * (self._shortfall(rival.candidate, folds) or 0) + _MARGIN
            for rival in self.trials
            if rival.score
            and rival.used(self.budget) <= 1
            and rival.amount("instructions") <= instructions
            and candidate.signals.sensors
            in ("", rival.candidate.signals.sensors)  # fewer sensors cost less too
            and rival.amount("flash") <= flash
        )

    def _trial(self, candidate: Candidate, folds: Sequence[int]) -> Trial:
        score, measured = self._score(candidate, folds), self._results[candidate, None]
        if score is None or "error" in measured:
            return Trial(candidate)
        cost = jobs.cost_from(measured["cost"])
        return Trial(candidate, score, METRICS[self.metric](score), cost, measured["bits"])
