"""Showing the metrics of an anomaly detector, which are the shares that it answers unknown."""

from hartool.metrics import Metrics


def facts(metrics: Metrics, unit: str, manner: str) -> dict[str, str]:
    shown = (
        {"Normal": f"{metrics.fixed_accuracy:.2%} {manner}, of {metrics.n:,} normal {unit}"}
        if metrics.n
        else {}
    )
    if not (metrics.novelty and metrics.novelty.foreign):
        shown["Anomalies"] = "untested; evaluate it on recordings in which they have a label"
    return shown


def print_tables(metrics: Metrics) -> None:
    """One class needs none."""
