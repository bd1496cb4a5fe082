"""Showing how a model did on test data."""

from collections.abc import Sequence
from dataclasses import asdict

from rich.text import Text

from hartool.host.cli.console import new_table, out, print_facts
from hartool.host.cli.views.beats import detection_text, print_aami
from hartool.messages import shortened
from hartool.metrics import Metrics
from hartool.train.evaluation.exported import AnyModel, Exported
from hartool.train.frontends import front_of

_MOST_MISTAKES = 10


def metrics_json(figures: Metrics | None, *, paired: bool = True) -> dict[str, object]:
    """Unless there was a float and an integer graph to pair, there is no agreement."""
    if figures is None:
        return {"test": None}
    test = {key: value for key, value in asdict(figures).items() if value is not None}
    if not paired:
        test["agreement"] = None
    return {"test": test} | ({"detection": test["detection"]} if figures.detection else {})


def print_metrics(figures: Metrics, model: AnyModel) -> None:
    print_confusion(figures.confusion, model.labels)
    out.print()
    print_aami(figures)
    segments = front_of(model.reference).name
    manner = f"in fixed point and {figures.float_accuracy:.2%} in float"
    if isinstance(model, Exported):
        manner = model.manner
    facts = {
        "Tested on": figures.protocol,
        "Accuracy": f"{figures.fixed_accuracy:.2%} {manner}, on {figures.n:,} {segments}",
    }
    if figures.detection:
        facts["Detection"] = detection_text(figures.detection)
    if figures.majority_n != figures.n:
        facts["By majority"] = (
            f"{figures.majority_accuracy:.2%} on {figures.majority_n:,} {segments}, with those that span two labels"
        )
    facts["Macro F1"] = f"{figures.macro_f1:.2%}"
    if not isinstance(model, Exported):
        facts["Agreement"] = f"{figures.agreement:.2%} of {figures.results:,} results are the same in both"
    print_facts(facts)


def print_confusion(confusion: Sequence[Sequence[int]], labels: Sequence[str]) -> None:
    """A row for each true class and a column for each answer. If that is too wide, the commonest mistakes."""
    names = [shortened(label, 28) for label in labels]
    classes = len(confusion)
    answers = classes + any(row[-1] for row in confusion)
    headings = [*map(str, range(1, classes + 1)), "?"][:answers]
    widths = [max(len(headings[at]), *(len(str(row[at])) for row in confusion)) + 2 for at in range(answers)]
    fits = max(16, max(map(len, names)) + 4) + sum(widths) + len("  Recall  Precision") <= out.width
    table = new_table("True \\ answered" if fits else "Class", *headings * fits, "Recall", "Precision")
    for index, row in enumerate(confusion):
        cells = [
            Text(str(count), "bold green" if at == index else "red") if count else Text(".", "dim")
            for at, count in enumerate(row[:answers])
        ]
        totals = sum(row), sum(other[index] for other in confusion)
        rates = [f"{row[index] / total:.1%}" if total else "-" for total in totals]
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
