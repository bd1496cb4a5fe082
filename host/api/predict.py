"""A model's answers for recordings."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hartool.blocks import in_blocks
from hartool.errors import InputError
from hartool.graph.stream import Results, run_blocks
from hartool.host.api.keywords import PredictKeywords
from hartool.host.api.read import Data, as_read, data_for
from hartool.host.api.signatures import takes
from hartool.host.device.native import Native, native_for
from hartool.messages import log
from hartool.model import Model
from hartool.progress import counting_samples
from hartool.quantize.evaluator import FIXED
from hartool.quantize.primitives import Q15
from hartool.recording import Dataset, Recording
from hartool.train.data.ecg.annotations import check_annotations, write_annotations
from hartool.train.evaluation.bouts import Bouts, bouts_of
from hartool.train.evaluation.days import Answered, clock_text, summary_of
from hartool.train.evaluation.exported import AnyModel
from hartool.train.tasks import task_named

_ROWS_A_PART = 1024


@takes(PredictKeywords)
def predict(model: AnyModel, data: Data, options: PredictKeywords) -> pd.DataFrame:
    """A row for each result: source, start_s, end_s, label, confidence. A feature table's times count rows.

    The model's named outputs follow, such as count or heart_rate, and start_time and end_time if the data has a clock.
    """
    tables = list(run_predict(model, data, options))
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def run_predict(
    model: AnyModel,
    data: Data,
    options: PredictKeywords,
    show: Callable[[Dataset, list[Answered]], None] | None = None,
) -> Iterator[pd.DataFrame]:
    """The table of `predict`, in one part or more, as they are ready. All the data is read before the first.

    `show` is given the data as the model took it, and the answers to each recording.
    """
    _check(model, options)
    reading, task = options.data_options, task_named(model.task)
    if options.annotations is not None:
        data = as_read(model, data, reading)
    dataset, results = data_for(model, data, reading), 0
    clocked = any(recording.clock for recording in dataset.recordings)
    whole = options.runs or options.summary or options.min_bout or options.annotations is not None or show
    native = native_for(model, dataset) if options.fixed and isinstance(model, Model) else None
    with counting_samples("Predicting", sum(len(recording.labels) for recording in dataset.recordings)):
        answered = []
        for recording in dataset.recordings:
            parts = _results(model, recording, options.fixed, native)
            for part in [Results.joined(list(parts))] if whole else parts:
                answered.append(_answered(model, recording, part, options))
                results += len(answered[-1].results)
                if not whole and sum(len(each.results) + 1 for each in answered) >= _ROWS_A_PART:
                    yield _rows(model, answered, False, clocked)
                    answered = []
    if not results and options.min_bout:
        log.warning("There are no results: no bout lasts %g s.", options.min_bout)
    elif not results:
        log.warning("There are no results: found no %s in the data.", task.unit(model.front_end))
    table = (
        _summary(model, answered, options.summary)
        if options.summary
        else _rows(model, answered, options.runs, clocked)
    )
    if options.annotations is not None and isinstance(data, Dataset):
        write_annotations(table, data, Path(options.annotations))
    if show:
        show(dataset, answered)
    yield table


def _check(model: AnyModel, options: PredictKeywords) -> None:
    task = task_named(model.task)
    merging = [flag for flag in ("runs", "summary", "min_bout") if getattr(options, flag)]
    if not 0 <= options.min_bout < math.inf:
        raise InputError(
            f"--min-bout cannot be {options.min_bout:g}.", "Give the least seconds that a bout lasts."
        )
    if options.runs and options.summary:
        raise InputError("--runs and --summary each give a table of their own.", "Leave one out.")
    if model.signature.is_table and (options.summary or options.min_bout):
        raise InputError("Rows of features have no time to add up.", "Leave --summary and --min-bout out.")
    if task.has_background and (options.runs or options.min_bout):
        raise InputError("Each event is a row of its own, and no bout.", "Leave --runs and --min-bout out.")
    if options.annotations is not None:
        if merging:
            flag = merging[0].replace("_", "-")
            raise InputError("WFDB annotations mark single beats.", f"Leave --{flag} or --annotations out.")
        if model.front_end != "beats":
            raise InputError("WFDB annotations are for a model of heartbeats.", "Leave --annotations out.")
        check_annotations(Path(options.annotations))


def _results(model: AnyModel, recording: Recording, fixed: bool, native: Native | None) -> Iterator[Results]:
    rate = model.signature.timebase.rate
    stream = task_named(model.task).with_margins(model.reference, recording, rate)
    margin, end = round((recording.start_s - stream.start_s) * rate), len(recording.labels) - 1
    for results in _in_blocks(model, stream, fixed, native):
        places = (np.clip(at - margin, 0, end) for at in (results.sample, results.first, results.last))
        yield (
            replace(results, sample=next(places), first=next(places), last=next(places))
            if margin
            else results
        )


def _in_blocks(
    model: AnyModel, recording: Recording, fixed: bool, native: Native | None
) -> Iterator[Results]:
    """As they come, with the confidence as a probability, and without the scores."""
    samples = in_blocks(recording.samples)
    if not isinstance(model, Model):
        parts: Iterable[Results] = [model.results(recording, None)]
    elif fixed:
        counts = model.encoding.counts(samples)
        parts = native.results(counts) if native else map(Results.of, run_blocks(model.fixed, counts, FIXED))
        parts = (replace(part, confidence=part.confidence / Q15) for part in parts)
    else:
        parts = map(Results.of, run_blocks(model.reference, model.encoding.centre(samples)))
    return (
        replace(part, confidence=part.confidence.copy(), scores=np.empty((len(part), 0))) for part in parts
    )


def _answered(model: AnyModel, recording: Recording, results: Results, options: PredictKeywords) -> Answered:
    task, rate = task_named(model.task), model.signature.timebase.rate
    bouts = (Bouts.single if task.has_background else bouts_of)(results.first, results.last, results.label)
    bouts, kept = bouts.only(bouts.last + 1 - bouts.first >= options.min_bout * rate)
    return Answered(recording, results.where(kept), bouts)


def _rows(model: AnyModel, answered: list[Answered], runs: bool, clocked: bool) -> pd.DataFrame:
    rate, outputs = model.signature.timebase.rate, model.outputs
    rows: list[tuple[object, ...]] = []
    for each in answered:
        recording, results, bouts = each.recording, each.results, each.bouts
        shown, clock = bouts if runs else results, recording.clock
        times = [recording.start_s + at / rate for at in (shown.first, shown.last + 1)]
        named = [results.outputs[output.name] for output in outputs]
        if runs:
            named = [
                getattr(bouts, output.merged)(values) for output, values in zip(outputs, named, strict=True)
            ]
        rows += zip(
            [recording.source] * len(shown.label),
            *times,
            [model.labels[label] for label in shown.label],
            bouts.mean(results.confidence) if runs else results.confidence,
            *named,
            *(
                [clock_text(clock, recording.wall_origin_s + t) if clock else "" for t in own]
                for own in times * clocked
            ),
            strict=True,
        )
    further = [*(output.name for output in outputs), *["start_time", "end_time"] * clocked]
    return pd.DataFrame(rows, columns=["source", "start_s", "end_s", "label", "confidence", *further])


def _summary(model: AnyModel, answered: list[Answered], period: str) -> pd.DataFrame:
    task = task_named(model.task)
    unknown = any((each.results.label == len(model.classes)).any() for each in answered)
    table = summary_of(
        answered,
        model.labels[: len(model.classes) + unknown],
        model.signature.timebase.rate,
        period,
        events=task.finds,
        sums=[output.name for output in model.outputs if output.merged == "sum"],
    )
    return table[table["label"] != model.classes[-1]].reset_index(drop=True) if task.has_background else table
