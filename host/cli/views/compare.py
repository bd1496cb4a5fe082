"""Showing models side by side."""

from collections.abc import Sequence
from dataclasses import asdict

from hartool.host.api.compare import Entry
from hartool.host.cli.console import new_table, out
from hartool.host.cli.views.cost import cost_json


def comparison_json(entries: Sequence[Entry], target: str) -> dict[str, object]:
    return {
        "target": target,
        "models": [{**asdict(entry), "cost": entry.cost and cost_json(entry.cost)} for entry in entries],
    }


def print_comparison(entries: Sequence[Entry], target: str) -> None:
    for key, first in entries[0].scores.items():
        out.print(f"In float, on {first.protocol}", style="bold", soft_wrap=True)
        several = first.deviation is not None
        table = new_table(
            "Model", "Accuracy", *["Deviation", "Worst fold", "Best fold"] * several, "Macro F1"
        )
        for entry in sorted(entries, key=lambda entry: -entry.scores[key].accuracy):
            score = entry.scores[key]
            spread = [score.deviation or 0, min(score.folds), max(score.folds)] * several
            table.add_row(entry.model, *(f"{rate:.1%}" for rate in (score.accuracy, *spread, score.macro_f1)))
        out.print(table)
        out.print()
    out.print(f"From samples to a label, on an emulated {target}", style="bold")
    table = new_table("Model", "Flash", "RAM", "Instructions")
    for entry in entries:
        if cost := entry.cost:
            count = f"{cost.instructions.mean:,.0f}" if cost.instructions else "-"
            table.add_row(entry.model, f"{cost.flash_bytes:,}", f"{cost.ram_bytes:,}", count)
        else:
            table.add_row(entry.model, f"({entry.parameter_bytes:,})", "-", "-")
    out.print(table)
    if not all(entry.cost for entry in entries):
        out.print("In brackets: the parameters alone, of a model that runs only on the host.", soft_wrap=True)
