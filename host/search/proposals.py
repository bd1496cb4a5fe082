"""What to try next: first each model as large as fits, and then small changes to the best so far.

A proposal depends only on the seed and on the trials of earlier rounds, never on which worker finished first.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from hartool.arrays import Floats
from hartool.host.search.budget import Budget
from hartool.host.search.families import FAMILIES
from hartool.host.search.pool import Pools
from hartool.host.search.trial import Candidate, Trial, front, ranked
from hartool.train.models import Classifier
from hartool.train.models.hf_svm import usual_vectors
from hartool.train.options import TrainOptions
from hartool.train.pipeline import estimator_for

T = TypeVar("T")
_COUNTS = (0, 1, 2, 4, 6, 9, 12, 16, 22, 30, 40, 52, 66, 82, 100, 128, 160, 200, 256)
_ATTEMPTS = 300
_FROM_THE_FRONT, _FROM_EACH_MODEL = 0.1, 0.25
"""The shares of the parents that are not among the very best."""


class Proposer:
    def __init__(
        self,
        pools: Pools,
        models: Sequence[str],
        options: TrainOptions,
        budget: Budget,
    ) -> None:
        """The first of `pools` and of `models` are the defaults."""
        self._pools, self._models, self._options, self._budget = pools, models, options, budget
        self._rng = np.random.default_rng(options.seed)
        self._defaults = {name: self.estimator(Candidate(name)) for name in models}
        self._raw_estimate = cache(self._uncorrected)
        self._proposed: set[Candidate] = set()
        self._trials: list[Trial] = []
        self.default = self._plain(models[0])
        self._opening = self._openings()

    def estimator(self, candidate: Candidate) -> Classifier:
        return estimator_for(replace(self._options, model=candidate.model, settings=dict(candidate.settings)))

    def first(self) -> list[Candidate]:
        """The default cut down to the budget, and as it is."""
        found = list(dict.fromkeys([self._shrunk(self.default), self.default]))
        self._proposed.update(found)
        return found

    def more(self, trials: list[Trial], count: int) -> list[Candidate]:
        """It gives none when nothing new is left near the best."""
        self._trials = trials
        found: list[Candidate] = []
        for attempt in range(_ATTEMPTS):
            opening = next(self._opening, False)
            if opening is None and found:
                break
            wanted = (
                opening
                if isinstance(opening, Candidate)
                else self._changed(self._parent(), 1 + attempt // 100)
            )
            if (candidate := self._shrunk(wanted)) not in self._proposed:
                self._proposed.add(candidate)
                found.append(candidate)
            if len(found) == count:
                break
        return found

    def estimate(self, candidate: Candidate) -> Floats:
        """Corrected by the error of the estimate for the most similar trial that was measured."""
        raw = self._raw_estimate(candidate)

        def distance(trial: Trial) -> float:
            other = trial.candidate
            unlike = (other.signals != candidate.signals) + (other.model != candidate.model) / 2
            return unlike + float(np.abs(np.log(self._raw_estimate(other) / raw)).sum())

        nearest = min((trial for trial in self._trials if trial.cost), key=distance, default=None)
        if nearest is None:
            return raw
        assert nearest.cost is not None
        theirs, measured = self._raw_estimate(nearest.candidate), self._budget.as_array(nearest.cost.amounts)
        return np.asarray(np.maximum(raw + measured - theirs, raw * np.minimum(measured / theirs, 1)))

    def _uncorrected(self, candidate: Candidate) -> Floats:
        pool = self._pools[candidate.signals]
        columns = pool.columns(candidate.base, candidate.selected)
        load = FAMILIES[candidate.model].load(self._settings(candidate), len(columns), pool.classes)
        return np.asarray(pool.estimate(columns) + pool.scale * load)

    def _plain(self, model: str) -> Candidate:
        pool = self._pools[signals := self._pools.signals[0]]
        own = (name for name in self._defaults[model].features or () if name in pool.sets)
        return Candidate(model, base=next(own, next(iter(pool.sets), "")), signals=signals)

    def _openings(self) -> Iterator[Candidate | None]:
        """None ends a round."""
        first = self.default
        yield from (replace(first, signals=signals) for signals in self._pools.signals)
        # The others start from the signals that have done best so far, which a tight budget decides.
        yield None
        first = replace(first, signals=self._parent(best_only=True).signals)
        yield from (replace(first, base=name) for name in ("lean", "worn"))
        yield from (replace(first, model=model, base="", selected=100) for model in self._models)
        yield from (replace(first, selected=22), replace(first, base="", selected=52))
        yield from (replace(self._plain(model), signals=first.signals) for model in self._models[1:3])
        cheap = "linear" if "linear" in self._models else first.model
        yield from (replace(first, model=cheap, base="", selected=count) for count in (6, 16, 40))

    def _parent(self, *, best_only: bool = False) -> Candidate:
        best = ranked(self._trials, self._budget)
        if not best:
            return self._plain(self._pick(self._models))
        if best_only:
            return best[0].candidate
        fitting = [trial for trial in best if trial.used(self._budget) <= 1] or best
        if (draw := self._rng.random()) < _FROM_THE_FRONT:
            return self._pick(front(fitting, self._budget)).candidate
        if draw < _FROM_THE_FRONT + _FROM_EACH_MODEL:
            leaders = {trial.candidate.model: trial for trial in reversed(fitting)}.values()
            fitting = [trial for trial in fitting if any(trial is leader for leader in leaders)]
        return fitting[min(int(self._rng.geometric(0.4)), len(fitting)) - 1].candidate

    def _changed(self, candidate: Candidate, least: int) -> Candidate:
        for _ in range(least + int(self._rng.integers(2))):
            family, pool = FAMILIES[candidate.model], self._pools[candidate.signals]
            ladders, step = {**family.sizes, **family.others}, self._pick([-2, -1, -1, 1, 1, 2])
            match self._pick(
                ["count"] * 3
                + ["setting"] * 5
                + ["base", "model"]
                + ["signals"] * min(len(self._pools.signals), 2)
            ):
                case "count":
                    candidate = replace(candidate, selected=_stepped(_COUNTS, candidate.selected, step))
                case "setting":
                    name = self._pick(list(ladders))
                    value = _stepped(ladders[name], self._settings(candidate)[name], step)
                    candidate = self._with(candidate, name, value)
                case "base":
                    count, base = self._count(candidate), self._pick(["", "", *pool.sets])
                    candidate = replace(
                        candidate, base=base, selected=max(count - len(pool.sets.get(base, [])), 0)
                    )
                case "model":
                    candidate = replace(candidate, model=self._pick(self._models), settings=())
                case _:
                    candidate = replace(candidate, signals=self._pick(self._pools.signals))
        return candidate

    def _shrunk(self, candidate: Candidate) -> Candidate:
        """Take features and sizes down in turn until it should fit, or is as small as can be."""
        pool, limits = self._pools[candidate.signals], self._budget.array
        base = candidate.base if candidate.base in pool.sets else ""
        count = (
            min(max(candidate.selected, not base), pool.most_selected(base))
            if candidate.selected or not base
            else 0
        )
        candidate = replace(candidate, base=base, selected=int(count))
        while not (self.estimate(candidate) <= limits).all():
            settings, count = self._settings(candidate), self._count(candidate)
            smaller = [
                self._with(candidate, name, _stepped(ladder, settings[name], -1))
                for name, ladder in FAMILIES[candidate.model].sizes.items()
                if settings[name] != ladder[0]
            ]
            if candidate.base and not candidate.selected:
                smaller.append(replace(candidate, base="", selected=min(count, pool.most_selected(""))))
            elif count > 1:
                smaller.append(
                    replace(
                        candidate, selected=max(candidate.selected - 1 - count // 10, int(not candidate.base))
                    )
                )
            if not smaller:
                break
            # Each is as likely as it is useful, so a small classifier is not cut to pay for costly features.
            now = float((self.estimate(candidate) / limits).max())
            saved = np.array([max(now - (self.estimate(each) / limits).max(), 1e-4) for each in smaller])
            saved[-1] *= 2
            candidate = smaller[self._rng.choice(len(smaller), p=saved / saved.sum())]
        return candidate

    def _count(self, candidate: Candidate) -> int:
        return len(self._pools[candidate.signals].sets.get(candidate.base, [])) + candidate.selected

    def _settings(self, candidate: Candidate) -> dict[str, Any]:
        settings = vars(self._defaults[candidate.model]) | dict(candidate.settings)
        if settings.get("vectors") == 0:
            settings["vectors"] = usual_vectors(self._pools[candidate.signals].classes)
        return settings

    def _with(self, candidate: Candidate, name: str, value: object) -> Candidate:
        settings = dict(candidate.settings) | {name: value}
        if value == self._settings(replace(candidate, settings=()))[name]:
            del settings[name]
        return replace(candidate, settings=tuple(sorted(settings.items())))

    def _pick(self, choices: Sequence[T]) -> T:
        return choices[int(self._rng.integers(len(choices)))]


def _stepped(ladder: Sequence[Any], value: Any, step: int) -> Any:
    """A value between two rungs is one step from each."""
    at = ladder.index(value) if value in ladder else sum(rung < value for rung in ladder) - (step > 0)
    return ladder[min(max(at + step, 0), len(ladder) - 1)]
