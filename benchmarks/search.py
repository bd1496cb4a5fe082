"""Regenerates the tables of docs/results/search.md. `hapt` takes ten minutes, and needs an idle machine.

Set $SEARCH_TRIALS to give it so many trials in place of the time.
"""

import os
import time
from importlib.resources import files

from pages import markdown, regenerate
from sections import public_set

from hartool import read_data, search, train_model
from hartool.host.search import Search

_COSTS = ("Instructions", "Cycles (est.)", "Flash", "RAM")


def _choice(found: Search) -> str:
    return f"`{found.best.candidate.classifier}` on {found.best.candidate.features}"


def hapt() -> str:
    rows = [*_on_hapt(instructions=10_000), *_on_hapt(flash="16k", ram="4k", instructions=25_000)]
    return markdown(["Budget", "Choice", "Search", "Folds", "Test", *_COSTS], rows, words=3)


def _on_hapt(**budget) -> list[list[object]]:
    trials, start = os.environ.get("SEARCH_TRIALS"), time.monotonic()
    effort = {"trials": int(trials)} if trials else {"time_s": 300, "jobs": 2}
    found = search(public_set("hapt", task="basic"), **budget, **effort)
    found.check()
    took = "" if trials else f" in {time.monotonic() - start:.0f} s on two cores"
    rates = [f"{rate:.2%}" for rate in (found.best.merit, found.model.test.fixed_accuracy)]
    flags = " ".join(f"--{name} {limit}" for name, limit in budget.items())
    row = [
        f"`{flags}`",
        _choice(found),
        f"{len(found.trials)} trials{took}",
        *rates,
        *found.best.cost.amounts.values(),
    ]
    return [row]


def _against_default(dataset, trials=17) -> str:
    found = search(dataset, trials=trials)
    rows = [
        [
            name,
            f"{trial.merit:.1%} ± {100 * trial.score.deviation:.1f}",
            f"{model.test.fixed_accuracy:.1%}",
            *trial.cost.amounts.values(),
        ]
        for name, trial, model in (
            ("The default", found.default, train_model(dataset)),
            (_choice(found), found.best, found.model),
        )
    ]
    return markdown(["Model", "Folds", "Test", *_COSTS], rows)


TABLES = {
    "hapt": hapt,
    "watch": lambda: _against_default(read_data(str(files("hartool.host.demo") / "watch" / "watch.zip"))),
    "wisdm": lambda: _against_default(public_set("wisdm")),
}

if __name__ == "__main__":
    regenerate("search.md", TABLES, __doc__)
