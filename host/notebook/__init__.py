"""Models, data sets and results as tables and pictures in a notebook."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from functools import singledispatch
from typing import Any

from hartool.host.api.compare import Entry
from hartool.host.bench.cost import Cost
from hartool.host.bench.streaming import Benchmark
from hartool.host.cli.views.cost import cost_facts
from hartool.host.cli.views.metrics import metrics_facts
from hartool.host.cli.views.model import model_facts
from hartool.host.notebook.bars import progress_bar
from hartool.host.report.page import rendered
from hartool.host.report.plotting import data_picture
from hartool.host.search import Search
from hartool.metrics import Metrics
from hartool.model import Model
from hartool.recording import Dataset
from hartool.train.data.summary import summarise

__all__ = ["as_html", "progress_bar"]
_MOST_ROWS = 30

Part = dict[str, Any]
"""For the template: `facts`; or `headings` and `rows`, with the `shades` of their cells; or a `picture`."""


def as_html(value: object) -> str:
    return rendered("notebook", parts=_parts(value))


@singledispatch
def _parts(value: Any) -> list[Part]:
    """Its plain fields, and the parts of those that have some."""
    own = {field.name: getattr(value, field.name) for field in fields(value)}
    plain = {
        name: f"{each:.4g}" if isinstance(each, float) else each
        for name, each in own.items()
        if isinstance(each, str | int | float)
    }
    inner = [
        part for each in own.values() if isinstance(each, Metrics | Model | Cost) for part in _parts(each)
    ]
    return [_facts(plain or {"": repr(value)}), *inner]


def _facts(facts: Mapping[str, object]) -> Part:
    return {"facts": {name: text for name, text in facts.items() if text != ""}}


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Part:
    listed = list(rows)
    more = [[f"and {len(listed) - _MOST_ROWS:,} more"]] * (len(listed) > _MOST_ROWS)
    return {"headings": headings, "rows": [*listed[:_MOST_ROWS], *more], "shades": None}


@_parts.register
def _model(model: Model) -> list[Part]:
    facts = model_facts(model) | {
        "Fixed point": f"{model.quantization.agreement:.2%} of its labels are float's"
    }
    if not model.test:
        return [_facts(facts)]
    manner = f"in fixed point and {model.test.float_accuracy:.2%} in float"
    return [_facts(facts | metrics_facts(model.test, model, manner)), _confusion(model.test)]


@_parts.register
def _metrics(metrics: Metrics) -> list[Part]:
    facts = {
        "Tested on": metrics.protocol,
        "Accuracy": f"{metrics.fixed_accuracy:.2%} in fixed point and {metrics.float_accuracy:.2%} in float, "
        f"on {metrics.n:,}",
        "Macro F1": f"{metrics.macro_f1:.2%}",
    }
    return [_facts(facts), _confusion(metrics)]


def _confusion(metrics: Metrics) -> Part:
    """Each cell is as dark as its share of the true class."""
    names = [*metrics.per_class, "unknown"][
        : len(metrics.per_class) + any(row[-1] for row in metrics.confusion)
    ]
    rows, shades = [], []
    for (name, each), counts in zip(metrics.per_class.items(), metrics.confusion, strict=False):
        rows.append(
            [
                name,
                *(count or "" for count in counts[: len(names)]),
                f"{each.recall:.1%}",
                f"{each.precision:.1%}",
            ]
        )
        shades.append([0, *(count / max(sum(counts), 1) for count in counts[: len(names)]), 0, 0])
    return {"headings": ["True \\ answered", *names, "Recall", "Precision"], "rows": rows, "shades": shades}


@_parts.register
def _dataset(dataset: Dataset) -> list[Part]:
    found = summarise(dataset)
    figures = zip(
        found.channels, found.units, found.means, found.deviations, found.minima, found.maxima, strict=True
    )
    channels = ([name, unit, *(f"{each:.4g}" for each in numbers)] for name, unit, *numbers in figures)
    classes = ([name, f"{count:,}", f"{count / found.samples:.1%}"] for name, count in found.classes.items())
    return [
        _facts({"Data": dataset.summary}),
        _table(["Channel", "Unit", "Mean", "Deviation", "Least", "Most"], channels),
        *[_table(["Class", f"{dataset.timebase.noun.capitalize()}s", "Share"], classes)]
        * bool(found.classes),
        {"picture": base64.b64encode(data_picture(dataset)).decode()},
    ]


@_parts.register
def _cost(cost: Cost) -> list[Part]:
    return [_facts(cost_facts(cost))]


@_parts.register
def _benchmark(found: Benchmark) -> list[Part]:
    facts = {
        "Device": found.device,
        "Bit-exact": f"{found.bit_exact:,} of {found.n:,} results equal the integer reference",
        "Failure": str(found.failure or ""),
    }
    return [_facts(facts | cost_facts(found.cost)), *(_parts(found.test) if found.labelled else [])]


@_parts.register
def _search(found: Search) -> list[Part]:
    rows = (
        [
            trial.candidate.classifier,
            trial.candidate.features,
            f"{trial.merit:.1%}",
            *(f"{trial.amount(name):,.0f}" for name in ("instructions", "flash", "ram")),
            remark,
        ]
        for trial, remark in found.shown
    )
    front = _table(
        [
            "Model",
            "Features",
            f"{found.metric.capitalize()} in the folds",
            "Instructions",
            "Flash",
            "RAM",
            "",
        ],
        rows,
    )
    return [front, *(_parts(found.model) if found.model else [])]


@_parts.register
def _entry(entry: Entry) -> list[Part]:
    rows = (
        [score.protocol, f"{score.merit:.1%}", f"{score.macro_f1:.1%}"] for score in entry.scores.values()
    )
    name = next(iter(entry.scores.values())).merit_name.capitalize()
    return [_table([entry.model, name, "Macro F1"], rows), *(_parts(entry.cost) if entry.cost else [])]
