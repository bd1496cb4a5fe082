"""Showing the metrics of a label for each segment."""

from hartool.messages import shortened
from hartool.metrics import Metrics
from hartool.metrics.coverage import Coverage


def facts(metrics: Metrics, unit: str, manner: str) -> dict[str, str]:
    """Macro F1 leads, since one common class cannot carry it."""
    if not metrics.n:
        return {}
    found = {
        "Macro F1": f"{metrics.macro_f1:.2%}, in which each class counts alike",
        "Accuracy": f"{metrics.fixed_accuracy:.2%} {manner}, on {metrics.n:,} {unit}",
    }
    if metrics.majority_n != metrics.n:
        found["By majority"] = (
            f"{metrics.majority_accuracy:.2%} on {metrics.majority_n:,} {unit}, with those that span two labels"
        )
    if metrics.coverage:
        found["Left out"] = coverage_text(metrics.coverage)
    return found


def print_tables(metrics: Metrics) -> None:
    """The confusion matrix says all."""


def coverage_text(coverage: Coverage) -> str:
    text = f"{coverage.left_out:.1%} of the labelled data"
    name, worst = max(coverage.per_class.items(), key=lambda item: item[1].left_out, default=("", None))
    if worst and worst.left_out > coverage.left_out + 0.05:
        text += f", and {worst.left_out:.0%} of {shortened(name)}"
    return text
