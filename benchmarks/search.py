"""Regenerates the tables of docs/search.md. `hapt` takes five minutes, and needs an idle machine.

Set $SEARCH_TRIALS to give it so many trials in place of the time.
"""

import os
import time
from importlib.resources import files

from pages import markdown, regenerate
from sections import public_set

from hartool import read_data, search, train_model
from hartool.host.search import Search


def _choice(found: Search) -> str:
    return f"`{found.best.candidate.classifier}` on {found.best.candidate.features}"


def hapt() -> str:
    trials, start = os.environ.get("SEARCH_TRIALS"), time.monotonic()
    effort = {"trials": int(trials)} if trials else {"time_s": 300, "jobs": 2}
    found = search(public_set("hapt", task="basic"), flash="16k", ram="4k", instructions=25_000, **effort)
    found.check()
    took = "" if trials else f" in {time.monotonic() - start:.0f} s on two cores"
    headings = ["Choice", "Search", "Folds", "Test", "Instructions", "Flash", "RAM"]
    rates = [f"{rate:.2%}" for rate in (found.best.merit, found.model.test.fixed_accuracy)]
    row = [_choice(found), f"{len(found.trials)} trials{took}", *rates, *found.best.cost.amounts.values()]
    return markdown(headings, [row], words=2)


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
    return markdown(["Model", "Folds", "Test", "Instructions", "Flash", "RAM"], rows)


TABLES = {
    "hapt": hapt,
    "watch": lambda: _against_default(read_data(str(files("hartool.host.demo") / "watch" / "watch.zip"))),
    "wisdm": lambda: _against_default(public_set("wisdm")),
    "dsads": lambda: _against_default(public_set("dsads"), 9),
}

if __name__ == "__main__":
    regenerate("search.md", TABLES, __doc__)
