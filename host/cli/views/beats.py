"""Showing the figures of ANSI/AAMI EC57 for heartbeats."""

from rich.text import Text

from hartool.host.cli.console import new_table, out
from hartool.messages import shortened
from hartool.metrics import Metrics
from hartool.metrics.beats import BeatClassMetrics, BeatMetrics, Detection


def detection_text(found: Detection) -> str:
    return (
        f"Se {found.sensitivity:.2%} and PPV {found.ppv:.2%}: "
        f"{found.missed:,} of {found.beats:,} beats missed, and {found.false:,} false"
    )


def print_aami(figures: Metrics) -> None:
    """A row for each record and one for all, in percent."""
    if not (figures.detection and figures.aami and figures.records):
        return
    headings = (heading for name in figures.aami for heading in (name, "Se", "PPV", "FPR", "F1"))
    table = new_table("Record", "Beats", "Missed", "False", *headings)
    table.padding = (0, 0, 0, 1)
    records = list(figures.records.items()) if len(figures.records) > 1 else []
    for name, record in [*records, ("All", overall := BeatMetrics(figures.detection, figures.aami))]:
        found = record.detection
        cells = [cell for each in record.aami.values() for cell in _cells(each)]
        row = map(str, [found.beats, found.missed, found.false, *cells])
        table.add_row(Text(shortened(name, 24)), *row, style="bold" if record is overall else None)
    out.print("By ANSI/AAMI EC57, in percent", style="bold")
    out.print(table)
    out.print()


def _cells(each: BeatClassMetrics) -> list[str]:
    answered = each.true_positives + each.false_positives
    shown = [(each.sensitivity, each.support), (each.ppv, answered), (each.fpr, 1), (each.f1, each.support)]
    return [
        str(each.support),
        *(f"{100 * rate:.1f}".replace("100.0", "100") if count else "-" for rate, count in shown),
    ]
