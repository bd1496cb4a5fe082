"""Showing how well events were found."""

from hartool.metrics import Metrics


def facts(metrics: Metrics, unit: str, manner: str) -> dict[str, str]:
    if not (events := metrics.events):
        return {}
    shown = {}
    if events.n:
        shown["Event F1"] = (
            f"{events.f1:.2%}: {events.n - events.missed:,} of {events.n:,} events found (recall {events.recall:.1%}), "
            f"at a precision of {events.precision:.1%}"
        )
    shown["False events"] = f"{events.false_per_hour:,.1f} per hour: {events.false:,} in {events.hours:.2g} h"
    if events.spliced:
        shown["False events"] += " of clips that were spliced, which says little of a real day"
    if events.delay_s is not None:
        shown["Delay"] = f"{events.delay_s:.1f} s from the end of an event to its result, on average"
    return shown


def print_tables(metrics: Metrics) -> None:
    """The confusion matrix has the missed and the false events of each class."""
