"""Showing how a model did on test data."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from rich.text import Text

from hartool.host.cli.console import new_table, out, print_facts
from hartool.host.cli.views.wearers import print_enrolment, wearer_facts
from hartool.messages import shortened
from hartool.metrics import Metrics
from hartool.train.evaluation.exported import AnyModel, Exported
from hartool.train.evaluation.scoring import answerable
from hartool.train.tasks import task_named

_MOST_MISTAKES = 10


def print_metrics(metrics: Metrics, model: AnyModel) -> None:
    manner = f"in fixed point and {metrics.float_accuracy:.2%} in float"
    facts = metrics_facts(metrics, model, model.manner if isinstance(model, Exported) else manner)
    if not isinstance(model, Exported):
        facts["Agreement"] = f"{metrics.agreement:.2%} of {metrics.results:,} results are the same in both"
    print_facts(facts)
    print_tables(metrics, model)
    if metrics.enrolment:
        out.print()
        print_enrolment(metrics.enrolment, task_named(model.task).unit(model.front_end))


def print_tables(metrics: Metrics, model: AnyModel) -> None:
    if (metrics.af and not metrics.n) or len(model.classes) == 1:
        return
    out.print()
    _print_confusion(*answerable(metrics, model))
    _view_of(model).print_tables(metrics)


def metrics_facts(metrics: Metrics, model: AnyModel, manner: str) -> dict[str, str]:
    """`manner` follows the accuracy, and says whose it is."""
    unit = task_named(model.task).unit(model.front_end)
    scored = metrics.n or metrics.results or metrics.events
    found = _view_of(model).facts(metrics, unit, manner) if scored else {}
    return found | {"Tested on": metrics.protocol} | wearer_facts(metrics, unit)


def _view_of(model: AnyModel) -> ModuleType:
    return import_module(f"{__package__}.tasks.{model.task}")


def _print_confusion(metrics: Metrics, labels: Sequence[str]) -> None:
    """A row for each true class and a column for each answer. If that is too wide, the commonest mistakes."""
    names, confusion = [shortened(label, 28) for label in labels], metrics.confusion
    per_class, classes = list(metrics.per_class.values()), len(confusion)
    answers = classes + any(row[-1] for row in confusion)
    finds = any(each.missed or each.false for each in per_class)
    totals = [*["Missed", "False"] * finds, "Recall", "Precision"]
    headings = [*map(str, range(1, classes + 1)), "?"][:answers]
    widths = [max(len(headings[at]), *(len(str(row[at])) for row in confusion)) + 2 for at in range(answers)]
    fits = max(16, max(map(len, names)) + 4) + sum(widths) + len("  ".join(["", *totals])) <= out.width
    table = new_table("True \\ answered" if fits else "Class", *headings * fits, *totals)
    for index, row in enumerate(confusion):
        cells = [
            Text(str(count), "bold green" if at == index else "red") if count else Text(".", "dim")
            for at, count in enumerate(row[:answers])
        ]
        each = per_class[index]
        answered = each.false + sum(other[index] for other in confusion)
        rates = [f"{each.missed:,}", f"{each.false:,}"] * finds
        rates += [
            f"{rate:.1%}" if count else "-"
            for rate, count in ((each.recall, each.support), (each.precision, answered))
        ]
        table.add_row(Text(f"{index + 1:>{len(str(classes))}} {names[index]}"), *cells * fits, *rates)
    out.print(table)
    mistakes = [
        (n, true, at) for true, row in enumerate(confusion) for at, n in enumerate(row) if n and at != true
    ]
    if mistakes and not fits:
        table = new_table("Commonest mistakes", "Count")
        for count, true, answer in sorted(mistakes, key=lambda mistake: -mistake[0])[:_MOST_MISTAKES]:
            table.add_row(Text(f"{names[true]} taken for {names[answer]}"), f"{count:,}")
        out.print()
        out.print(table)
