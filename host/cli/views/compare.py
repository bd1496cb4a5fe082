"""Showing models side by side."""

from collections.abc import Sequence
from dataclasses import asdict

from hartool.host.api.compare import Entry
from hartool.host.cli.console import new_table, out
from hartool.host.cli.views.tasks.classes import coverage_text
from hartool.host.figures import cost_json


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
            "Model",
            "Macro F1",
            first.merit_name[0].upper() + first.merit_name[1:],
            *["Deviation", "Worst fold", "Best fold"] * several,
        )
        for entry in sorted(entries, key=lambda entry: -entry.scores[key].merit):
            score = entry.scores[key]
            spread = [
                score.deviation or 0,
                min(score.folds, default=0),
                max(score.folds, default=0),
            ] * several
            table.add_row(entry.model, *(f"{rate:.1%}" for rate in (score.macro_f1, score.merit, *spread)))
        out.print(table)
        out.print(f"Left out: {coverage_text(first.coverage)}", soft_wrap=True)
        out.print()
    out.print(f"From samples to a label, on an emulated {target}", style="bold")
    table = new_table("Model", "Flash", "RAM", "Instructions", "A second", "Cycles (est.)")
    for entry in entries:
        if cost := entry.cost:
            counts = (cost.instructions.mean, cost.instructions.per_second) if cost.instructions else (0, 0)
            cells = (f"{count:,.0f}" if count else "-" for count in (*counts, cost.amounts.get("cycles")))
            table.add_row(entry.model, f"{cost.flash_bytes:,}", f"{cost.ram_bytes:,}", *cells)
        else:
            table.add_row(entry.model, f"({entry.parameter_bytes:,})", "-", "-", "-", "-")
    out.print(table)
    if not all(entry.cost for entry in entries):
        out.print("In brackets: the parameters alone, of a model that runs only on the host.", soft_wrap=True)
