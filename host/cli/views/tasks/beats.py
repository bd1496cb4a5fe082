"""Showing the figures of ANSI/AAMI EC57 for heartbeats."""

from rich.text import Text

from hartool.host.cli.console import new_table, out
from hartool.host.cli.views.tasks import classes
from hartool.messages import shortened
from hartool.metrics import Metrics
from hartool.metrics.beats import BeatClassMetrics, BeatMetrics

_MOST_RECORDS = 8


def facts(metrics: Metrics, unit: str, manner: str) -> dict[str, str]:
    shown = classes.facts(metrics, unit, manner)
    if shown and (found := metrics.detection):
        shown["Detection"] = (
            f"Se {found.sensitivity:.2%} and PPV {found.ppv:.2%}: "
            f"{found.missed:,} of {found.beats:,} beats missed, and {found.false:,} false"
        )
    return shown


def print_tables(metrics: Metrics) -> None:
    """A row for each record and one for all, in percent."""
    if not (metrics.detection and metrics.aami and metrics.records):
        return
    headings = (heading for name in metrics.aami for heading in (name, "Se", "PPV", "FPR", "F1"))
    table = new_table("Record", "Beats", "Missed", "False", *headings)
    table.padding = (0, 0, 0, 1)
    records = list(metrics.worst_records(_MOST_RECORDS).items()) if len(metrics.records) > 1 else []
    records.append(("All", overall := BeatMetrics(metrics.detection, metrics.aami)))
    if differs := metrics.bxb and metrics.bxb != metrics.aami:
        records.append(("As bxb", BeatMetrics(metrics.detection, metrics.bxb or {})))
    for name, record in records:
        found = record.detection
        cells = [cell for each in record.aami.values() for cell in _cells(each)]
        row = map(str, [found.beats, found.missed, found.false, *cells])
        table.add_row(Text(shortened(name, 24)), *row, style="bold" if record is overall else None)
    few = f"; the {_MOST_RECORDS} records with most errors, of {len(metrics.records):,}" * (
        len(metrics.records) > _MOST_RECORDS
    )
    out.print(f"\nPaired as in ANSI/AAMI EC57, in percent{few}", style="bold")
    out.print(table)
    if differs:
        out.print("Escape beats count as N, as in de Chazal et al. (2004). WFDB's bxb counts them as S.")


def _cells(each: BeatClassMetrics) -> list[str]:
    answered = each.true_positives + each.false_positives
    shown = [(each.sensitivity, each.support), (each.ppv, answered), (each.fpr, 1), (each.f1, each.support)]
    return [
        str(each.support),
        *(f"{100 * rate:.1f}".replace("100.0", "100") if count else "-" for rate, count in shown),
    ]
