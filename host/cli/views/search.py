"""Showing what a search tried and chose."""

from dataclasses import asdict

from hartool.host.cli.console import new_table, out, print_facts
from hartool.host.cli.views.cost import cost_facts, cost_json
from hartool.host.cli.views.metrics import metrics_json, print_metrics
from hartool.host.cli.views.model import model_json
from hartool.host.search import Search
from hartool.host.search.trial import Trial
from hartool.messages import counted

_TOO_LONG = ("confusion", "per_class", "coverage")
"""For each of many trials."""


def search_json(found: Search) -> dict[str, object]:
    def shown(trial: Trial) -> dict[str, object]:
        return {
            "model": trial.candidate.model,
            "settings": dict(trial.candidate.settings),
            "features": trial.candidate.features,
            "window_s": trial.candidate.window,
            "bits": trial.bits,
            "score": trial.score and {k: v for k, v in asdict(trial.score).items() if k not in _TOO_LONG},
            "cost": trial.cost and cost_json(trial.cost),
            "fits": trial.cost and trial.used(found.budget) <= 1,
        }

    return {
        **(model_json(found.model) if found.model else metrics_json(None)),
        "target": found.target,
        "budget": found.budget.limits,
        "best": shown(found.best),
        "default": found.default and shown(found.default),
        "front": [shown(trial) for trial in found.front],
        "trials": [shown(trial) for trial in found.trials],
    }


def print_search(found: Search) -> None:
    best = found.best
    assert best.score is not None
    assert best.cost is not None
    out.print(
        f"The front of {counted(len(found.trials), 'trial')}, on {best.score.protocol}",
        style="bold",
        soft_wrap=True,
    )
    table = new_table("Model", "Features", found.metric.capitalize(), "Instructions", "Flash", "RAM", "")
    table.columns[1].justify = table.columns[-1].justify = "left"
    table.padding = (0, 1, 0, 0)
    for trial, remark in found.shown:
        amounts = (
            f"{trial.amount(name):,.0f}" if trial.amount(name) else "-"
            for name in ("instructions", "flash", "ram")
        )
        row = trial.candidate.model, trial.candidate.features, f"{trial.merit:.1%}", *amounts, remark
        table.add_row(*row, style="bold" if trial is best else None)
    out.print(table)
    if found.model and found.model.test:
        out.print()
        print_metrics(found.model.test, found.model)
        out.print()
        print_facts(
            {
                "Model": f"{best.candidate.classifier}, on the features: {best.candidate.features}",
                "Device": f"emulated {found.target}",
                **cost_facts(best.cost),
            }
        )
