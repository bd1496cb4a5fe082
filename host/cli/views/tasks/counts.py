"""Showing how well cycles were counted."""

from rich.text import Text

from hartool.host.cli.console import new_table, out
from hartool.host.cli.views.tasks import classes
from hartool.messages import counted, shortened
from hartool.metrics import Metrics

_MOST_FILES = 8


def facts(metrics: Metrics, unit: str, manner: str) -> dict[str, str]:
    shown = classes.facts(metrics, unit, manner)
    if not (counts := metrics.counts):
        return shown
    if counts.mean_error is None:
        why = (
            "no test file has a true count of its own"
            if counts.has_truth
            else "give true counts with --counts"
        )
        shown["Count"] = f"{counts.counted:,} cycles, whose error is untested: {why}"
    else:
        shown["Count"] = (
            f"off by {counts.mean_error:.2%} on average and {counts.median_error:.2%} in the median, "
            f"over {counted(len(counts.files), 'file')}"
        )
    shown["False counts"] = (
        "untested: the test data has no time with nothing to count"
        if counts.false_per_hour is None
        else f"{counts.false_per_hour:,.1f} per hour: {counts.false:,} in {counts.idle_hours:.2g} h without cycles"
    )
    return shown


def print_tables(metrics: Metrics) -> None:
    if not (metrics.counts and (files := metrics.counts.files)):
        return
    table = new_table("Worst counts" if len(files) > _MOST_FILES else "File", "True", "Counted", "Error")
    for source, each in sorted(files.items(), key=lambda item: -item[1].error)[:_MOST_FILES]:
        name = shortened("…" * (len(source) > 48) + source[-48:], 60)
        table.add_row(
            Text(name), f"{each.true:,}", f"{each.counted:,}", f"{each.counted / each.true - 1:+.1%}"
        )
    out.print()
    out.print(table)
