"""Reports: one HTML page that needs no network and no script."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hartool.codegen.targets import DEFAULT_TARGET
from hartool.errors import HartoolError, InputError
from hartool.host.api.bench import bench
from hartool.host.api.compare import Entry
from hartool.host.bench.streaming import Benchmark
from hartool.host.report.page import write_page
from hartool.host.report.pareto import Contender, front_charts
from hartool.host.report.sections import confusion_section, model_sections
from hartool.host.search import Search
from hartool.messages import muted
from hartool.metrics import Metrics
from hartool.model import Model
from hartool.recording import Dataset
from hartool.system.atomic import check_writable
from hartool.train.data.mountings import remounted
from hartool.train.evaluation.mounting import every_mounting
from hartool.train.evaluation.scoring import fixed_results, streams_for
from hartool.train.tasks import Answers

_DEVICE_RESULTS = 200
"""A report that is not `bench`'s streams this many results through the emulator."""


def check_report(path: Path | None, model_file: Path | None = None) -> None:
    """Refuse a bad name before the work is done. Insisting on .html keeps recordings from being replaced."""
    if path is None:
        return
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"Cannot write a report to {path}.", "Give a file name that ends in .html.")
    if model_file is not None and os.path.realpath(path) == os.path.realpath(model_file):
        raise InputError(f"{path} cannot be both the model and the report.", "Give each a name of its own.")
    check_writable(path)


def report_training(path: Path, model: Model, test: Dataset) -> None:
    """`test` is the data that `model.test` was measured on."""
    write_page(path, "train", **_tested(model, test, DEFAULT_TARGET))


def report_evaluation(path: Path, model: Model, metrics: Metrics, test: Dataset) -> None:
    write_page(path, "evaluate", "train", **_tested(replace(model, test=metrics), test, DEFAULT_TARGET))


def report_bench(path: Path, model: Model, found: Benchmark) -> None:
    write_page(path, "bench", **model_sections(model, found.test, found.answers, found))


def report_comparison(path: Path, entries: Sequence[Entry], target: str) -> None:
    """Models are ranked by the first protocol."""
    protocol = next(iter(entries[0].scores))
    ranked = sorted(entries, key=lambda entry: -entry.scores[protocol].merit)
    top = ranked[0].scores[protocol]
    contenders = [Contender(entry.model, entry.scores[protocol].merit, entry.cost) for entry in ranked]
    write_page(
        path,
        "compare",
        ranked=ranked,
        protocol=protocol,
        target=target,
        charts=front_charts(contenders),
        confusion=confusion_section(
            top.confusion, (*ranked[0].classes, "no answer"), top.per_class, top.macro_f1
        ),
    )


def report_search(path: Path, found: Search) -> None:
    listed = [trial for trial, _ in found.shown]
    contenders = [
        Contender(f"{trial.candidate.classifier} on {trial.candidate.features}", trial.merit, trial.cost)
        for trial in dict.fromkeys([*listed, *found.trials])
    ]
    write_page(
        path,
        "search",
        None if found.model else "nothing_fits",
        found=found,
        chosen=listed.index(found.best) + 1 if found.model else None,
        charts=front_charts(contenders, found.budget.limits),
        **(_tested(found.model, found.test, found.target) if found.model else {}),
    )


def _tested(model: Model, test: Dataset, target: str) -> dict[str, object]:
    assert model.test is not None
    found, why_not, mountings = None, None, every_mounting(model, test)
    test = remounted(test, model.test.mounting.mounting) if model.test.mounting else test
    with muted():  # training has said all that there is to say of this data
        try:
            found = bench(model, test, target, limit=_DEVICE_RESULTS, profile=True)
        except HartoolError as error:
            why_not = error.cause
        streams = streams_for(model, test)
    answers = Answers(model.reference, streams, [fixed_results(model, each) for each in streams.recordings])
    return model_sections(model, model.test, answers, found, why_not, mountings)
