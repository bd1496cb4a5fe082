"""Searching for the best model that fits a budget. Only the one that is chosen meets the test data."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from hartool.codegen.targets import Target, find_target
from hartool.errors import CheckError, InputError
from hartool.host.device.qemu import has_qemu
from hartool.host.search import jobs as work
from hartool.host.search.budget import Budget
from hartool.host.search.families import FAMILIES, check_families
from hartool.host.search.journal import Journal
from hartool.host.search.pool import FeaturePool, Pools
from hartool.host.search.prices import SLOWNESS
from hartool.host.search.proposals import Proposer
from hartool.host.search.rounds import METRICS, Rounds
from hartool.host.search.signals import SignalChoice, all_signals
from hartool.host.search.trial import Trial, beats, front, ranked
from hartool.messages import counted, listed, log
from hartool.model import Model
from hartool.progress import task
from hartool.recording import Dataset
from hartool.system.showing import shown
from hartool.train import pipeline
from hartool.train.comparison import check_protocols
from hartool.train.data.splits import fold_dataset
from hartool.train.options import TrainOptions
from hartool.train.parallel import workers

if TYPE_CHECKING:
    from hartool.host.api.keywords import SearchKeywords

DEFAULT_SECONDS = 300
_ROUND = 8
_MOST_WINDOWS = 8
_FINAL_BUILDS = 4
"""The last model is fitted three times, calibrated on all data and tested. That takes about so many trials' builds."""


@shown
@dataclass(frozen=True, eq=False)
class Search:
    """What `search` found."""

    model: Model | None
    """The best that fits, tested. None if none fits."""
    best: Trial
    """Its trial or, if none fits, the nearest."""
    trials: tuple[Trial, ...]
    """In the order of trying. The figures are of cross-validation, in float."""
    front: tuple[Trial, ...]
    default: Trial | None
    """The first model as `train` would make it, whether it fits or not."""
    target: str
    budget: Budget
    metric: str
    test: Dataset

    @property
    def fewer_sensors(self) -> Trial | None:
        """The best trial that leaves out the gyroscope, or all but acceleration."""
        return self._best_with(fewer=True)

    @property
    def all_sensors(self) -> Trial | None:
        return self._best_with(fewer=False)

    def _best_with(self, *, fewer: bool) -> Trial | None:
        trials = ranked(list(self.trials), self.budget)
        return next((trial for trial in trials if bool(trial.candidate.signals.sensors) == fewer), None)

    @property
    def shown(self) -> list[tuple[Trial, str]]:
        """The front and the default, each with a remark."""

        def remark(trial: Trial) -> str:
            words = {
                "chosen" if self.model else "nearest": trial is self.best,
                "default": trial is self.default,
                "best with fewer sensors": trial is self.fewer_sensors,
                "over": trial.used(self.budget) > 1,
            }
            return ", ".join(word for word, holds in words.items() if holds)

        return [
            (trial, remark(trial))
            for trial in dict.fromkeys(
                filter(None, [*self.front, self.best, self.default, self.fewer_sensors])
            )
        ]

    def check(self) -> None:
        """Raise if no model fits."""
        if self.model is None:
            assert self.best.cost is not None
            raise CheckError(
                f"No model fits. The nearest, {self.best.candidate.classifier} on {self.best.candidate.features}, "
                f"needs {self.budget.excess(self.best.cost.amounts)}.",
                "Raise the budget, or cut the cost with a shorter --window or a lower --device-rate.",
            )


def find_best(read: Callable[[], tuple[Dataset, Dataset | None]], options: "SearchKeywords") -> Search:
    """`read` gives the training data and any test data, once the options have been checked."""
    start, core, names = time.monotonic(), find_target(options.target), list(dict.fromkeys(options.models))
    budget = Budget.of(
        flash=options.flash, ram=options.ram, instructions=options.instructions, cycles=options.cycles
    )
    trials, windows, metric, folds = options.trials, options.windows, options.metric, options.folds
    check_families(names)
    _check(core, budget, options)
    check_protocols(["subjects"], folds)
    seconds = options.time_s or (math.inf if trials else DEFAULT_SECONDS)
    kept = Journal(None if options.journal is None else Path(options.journal))
    training = options.part(TrainOptions)
    with workers(options.jobs, options.cluster) as team, threadpool_limits(1):
        dataset, test = read()
        # The longest window sets the gap between training and test data.
        dataset, prepared = pipeline.prepare(
            dataset, replace(training, window=max(windows, default=training.window))
        )
        split = pipeline.hold_out(dataset, prepared, test)
        usual = [prepared.model or "", *(name for name, family in FAMILIES.items() if family.usual)]
        names = names or [name for name in dict.fromkeys(usual) if name in FAMILIES]
        folded = fold_dataset(split.training, folds, pipeline.gap_of(dataset, prepared))

        def pool_of(signals: SignalChoice) -> FeaturePool:
            own = signals.of(split.training)
            return FeaturePool(own, signals.options(prepared), folded, budget, SLOWNESS[core.kernels])

        pools = Pools(all_signals(split.training, prepared, windows), pool_of)
        describing = time.monotonic()
        proposer = Proposer(pools, names, prepared, budget)
        deadline = start + seconds - (time.monotonic() - describing)
        with _progress(start, seconds, trials, lambda: len(rounds.trials)) as tick:
            rounds = Rounds(pools, proposer, team, kept, core, budget, metric, tick)
            _explore(rounds, trials or math.inf, deadline)
        if rounds.recalled:
            log.info("Resumed with %s from %s.", counted(rounds.recalled, "finished trial"), options.journal)
        model, best = _finalist(rounds, split.training, prepared)
    split = replace(split, test=best.candidate.signals.of(split.test))
    return Search(
        model and pipeline.tested(model, split, prepared),
        best,
        tuple(rounds.trials),
        tuple(front(rounds.trials, budget)),
        next((t for t in rounds.trials if t.candidate == proposer.default and t.score), None),
        core.name,
        budget,
        best.score.merit_name if best.score and metric == "accuracy" else metric,
        split.test,
    )


def _check(core: Target, budget: Budget, options: "SearchKeywords") -> None:
    time_s, trials, windows, metric = options.time_s, options.trials, options.windows, options.metric
    if time_s is not None and not 0 < time_s < math.inf:
        raise InputError(f"--time cannot be {time_s:g}.", "Give the seconds that the search may take.")
    if trials is not None and trials < 1:
        raise InputError(f"--trials cannot be {trials}.", "Give 1 or more.")
    if metric not in METRICS:
        raise InputError(f"There is no --metric {metric[:40]!r}.", f"Choose from: {listed(METRICS)}.")
    if len(windows) > _MOST_WINDOWS or not all(0 < window < math.inf for window in windows):
        raise InputError(
            f"--window cannot be {listed(windows)}.", f"Give up to {_MOST_WINDOWS} lengths in seconds."
        )
    if windows and options.window is not None:
        raise InputError("search was given both window and windows.", "Leave one out.")
    if "cycles" in budget.limits and not core.cycles:
        raise InputError(
            f"There is no estimate of the cycles of a {core.name}.",
            "Give --instructions in place of --cycles.",
        )
    if "instructions" in budget.limits and not core.emulator and not has_qemu():
        raise InputError(
            f"Counting the instructions of a {core.name} needs QEMU.",
            "Install qemu-system-arm, or leave --instructions out.",
        )


@contextmanager
def _progress(
    start: float, seconds: float, trials: int | None, done: Callable[[], int]
) -> Iterator[Callable[[], None]]:
    """A function that moves the bar to the share of the time or of the trials, whichever is further."""
    shown = 0.0
    with task("Searching", 1) as advance:

        def tick() -> None:
            nonlocal shown
            share = min(max((time.monotonic() - start) / seconds, done() / (trials or math.inf)), 1)
            advance(share - shown)
            shown = share

        yield tick


def _explore(rounds: Rounds, most: float, deadline: float) -> None:
    """The first round is finished however late it is. A round that the journal holds takes no time."""
    rounds.run(rounds.proposer.first()[: int(min(most, _ROUND))], math.inf)
    while (done := len(rounds.trials)) < most:
        candidates = rounds.proposer.more(list(rounds.trials), _ROUND)[: int(min(most - done, _ROUND))]
        leaders = ranked(rounds.trials, rounds.budget)[:1]
        reserve = _FINAL_BUILDS * sum(rounds.seconds_to_build(leader.candidate) for leader in leaders)
        rounds.run(candidates, deadline - reserve)
        if not candidates or len(rounds.trials) < done + len(candidates):
            return


def _finalist(rounds: Rounds, training: Dataset, options: TrainOptions) -> tuple[Model | None, Trial]:
    """Build the best on all the training data, and measure it again. If it no longer fits, try the next.

    Where the default fits, it stands before all that do not beat it clearly, and is the very model of `train`.
    """
    budget, trials = rounds.budget, ranked(rounds.trials, rounds.budget)
    default = next(
        (t for t in trials if t.candidate == rounds.proposer.default and t.used(budget) <= 1), None
    )
    if default:
        trials.sort(
            key=lambda t: 1 if t is default else 0 if t.used(budget) <= 1 and beats(t, default) else 2
        )
    for trial in trials:
        if trial.used(budget) > 1:
            break
        candidate, pool = trial.candidate, rounds.pools[trial.candidate.signals]
        featurized, columns = pool.featurized, pool.columns(candidate.base, candidate.selected)
        estimator = rounds.proposer.estimator(candidate)
        if trial is default:
            featurized = pipeline.featurize(training, candidate.signals.options(options), estimator)
            columns = list(range(featurized.examples.values.shape[1]))
        model, cost, bits = work.build(estimator, featurized, columns, rounds.target, budget, final=True)
        rounds.trials[rounds.trials.index(trial)] = final = replace(trial, cost=cost, bits=bits)
        if final.used(budget) <= 1:
            found = {
                "target": rounds.target.name,
                "budget": dict(budget.limits),
                "trials": len(rounds.trials),
            }
            told = model.training | {"features": [candidate.features], "search": found}
            return replace(model, training=told), final
    if not (nearest := ranked(rounds.trials, budget)):
        raise InputError(
            f"No model could be trained and measured. {rounds.errors[0]}",
            "Give more data, or other --models.",
        )
    return None, nearest[0]
