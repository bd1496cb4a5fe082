"""A model's answers for recordings."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hartool.errors import InputError
from hartool.host.api.keywords import PredictKeywords
from hartool.host.api.read import Data, as_read, data_for
from hartool.host.api.signatures import takes
from hartool.messages import log
from hartool.model import Model
from hartool.progress import track
from hartool.quantize.primitives import Q15
from hartool.recording import Dataset, Recording
from hartool.train.data.ecg.annotations import check_annotations, write_annotations
from hartool.train.evaluation.bouts import Bouts, bouts_of
from hartool.train.evaluation.days import Answered, clock_text, summary_of
from hartool.train.evaluation.exported import AnyModel
from hartool.train.evaluation.scoring import fixed_results, float_results
from hartool.train.tasks import task_named


@takes(PredictKeywords)
def predict(model: AnyModel, data: Data, options: PredictKeywords) -> pd.DataFrame:
    """A row for each result: source, start_s, end_s, label, confidence. A feature table's times count rows.

    The model's named outputs follow, such as count or heart_rate, and start_time and end_time if the data has a clock.
    """
    return run_predict(model, data, options)[0]


def run_predict(
    model: AnyModel, data: Data, options: PredictKeywords
) -> tuple[pd.DataFrame, Dataset, list[Answered]]:
    """`predict`, which also returns the data as the model took it, and the answers to each recording."""
    _check(model, options)
    reading, task = options.data_options, task_named(model.task)
    if options.annotations is not None:
        data = as_read(model, data, reading)
    dataset = data_for(model, data, reading)
    answered = [_answered(model, recording, options) for recording in track(dataset.recordings, "Predicting")]
    if not any(len(each.results) for each in answered):
        if options.min_bout:
            log.warning("There are no results: no bout lasts %g s.", options.min_bout)
        else:
            log.warning("There are no results: found no %s in the data.", task.unit(model.front_end))
    table = (
        _summary(model, answered, options.summary)
        if options.summary
        else _rows(model, answered, options.runs)
    )
    if options.annotations is not None and isinstance(data, Dataset):
        write_annotations(table, data, Path(options.annotations))
    return table, dataset, answered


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


def _answered(model: AnyModel, recording: Recording, options: PredictKeywords) -> Answered:
    task, rate = task_named(model.task), model.signature.timebase.rate
    stream = task.with_margins(model.reference, recording, rate)
    if options.fixed and isinstance(model, Model):
        results = fixed_results(model, stream)
        results = replace(results, confidence=results.confidence / Q15)
    else:
        results = float_results(model, stream)
    if margin := round((recording.start_s - stream.start_s) * rate):
        places = (
            np.clip(at - margin, 0, len(recording.labels) - 1)
            for at in (results.sample, results.first, results.last)
        )
        results = replace(results, sample=next(places), first=next(places), last=next(places))
    bouts = (Bouts.single if task.has_background else bouts_of)(results.first, results.last, results.label)
    bouts, kept = bouts.only(bouts.last + 1 - bouts.first >= options.min_bout * rate)
    return Answered(recording, results.where(kept), bouts)


def _rows(model: AnyModel, answered: list[Answered], runs: bool) -> pd.DataFrame:
    rate, outputs = model.signature.timebase.rate, model.outputs
    clocked = any(each.recording.clock for each in answered)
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
