"""Showing an ECG monitor's figures: those of its beats, and of its status."""

from hartool.host.cli.views.tasks import beats
from hartool.metrics import Metrics

print_tables = beats.print_tables


def facts(metrics: Metrics, unit: str, manner: str) -> dict[str, str]:
    shown = beats.facts(metrics, unit, manner)
    if metrics.unreadable is not None:
        shown["Unreadable"] = f"{metrics.unreadable:.2%} of the time, whose beats count as missed"
    if af := metrics.af:
        sensitivity, ppv = ("-" if rate is None else f"{rate:.1%}" for rate in (af.sensitivity, af.ppv))
        shown["Fibrillation"] = (
            f"Se {sensitivity} and PPV {ppv} by duration: "
            f"{af.true_s / 60:,.0f} min annotated, {af.found_s / 60:,.0f} found"
        )
    return shown
