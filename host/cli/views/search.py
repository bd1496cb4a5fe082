"""Showing what a search tried and chose."""

from hartool.host.cli.console import new_table, out, print_facts
from hartool.host.cli.views.cost import cost_facts
from hartool.host.cli.views.metrics import print_metrics
from hartool.host.search import Search
from hartool.messages import counted


def print_search(found: Search) -> None:
    best = found.best
    assert best.score is not None
    assert best.cost is not None
    if found.model and found.model.test:
        print_metrics(found.model.test, found.model)
        out.print()
        print_facts(
            {
                "Model": f"{best.candidate.classifier}, on the features: {best.candidate.features}",
                "Device": f"emulated {found.target}",
                **cost_facts(best.cost),
            }
        )
        out.print()
    out.print(
        f"The front of {counted(len(found.trials), 'trial')}, on {best.score.protocol}",
        style="bold",
        soft_wrap=True,
    )
    costs = {"instructions": "Instructions", "cycles": "Cycles", "flash": "Flash", "ram": "RAM"}
    if not best.cost.cycles:
        del costs["cycles"]
    table = new_table("Model", "Features", found.metric.capitalize(), *costs.values(), "")
    table.columns[1].justify = table.columns[-1].justify = "left"
    table.padding = (0, 1, 0, 0)
    for trial, remark in found.shown:
        amounts = (f"{trial.amount(name):,.0f}" if trial.amount(name) else "-" for name in costs)
        row = trial.candidate.model, trial.candidate.features, f"{trial.merit:.1%}", *amounts, remark
        table.add_row(*row, style="bold" if trial is best else None)
    out.print(table)
    if (fewer := found.fewer_sensors) and (every := found.all_sensors):
        out.print(
            f"With {fewer.candidate.signals.sensors}, the best trial has {fewer.merit:.1%}; with all sensors, "
            f"{every.merit:.1%}. A gyroscope usually draws far more current than a model does.",
            soft_wrap=True,
        )
    if best is found.default and any(
        t.merit > best.merit and t.used(found.budget) <= 1 for t in found.trials
    ):
        out.print("The default stands: no trial beat it by more than its folds vary.", soft_wrap=True)
