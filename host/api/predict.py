"""A model's answers for recordings."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from hartool.arrays import Array, Ints
from hartool.errors import InputError
from hartool.graph.outputs import Output
from hartool.graph.stream import Results
from hartool.host.api.keywords import PredictKeywords
from hartool.host.api.read import Data, data_for
from hartool.host.api.signatures import takes
from hartool.messages import log
from hartool.model import Model
from hartool.progress import track
from hartool.quantize.primitives import Q15
from hartool.recording import Dataset
from hartool.train.data import read
from hartool.train.data.ecg.annotations import check_annotations, write_annotations
from hartool.train.evaluation.bouts import bouts_of
from hartool.train.evaluation.exported import AnyModel
from hartool.train.evaluation.scoring import fixed_results, float_results
from hartool.train.tasks import task_named


@takes(PredictKeywords)
def predict(model: AnyModel, data: Data, options: PredictKeywords) -> pd.DataFrame:
    """A row for each result: source, start_s, end_s, label, confidence. A feature table's times count rows.

    The model's named outputs follow, such as heart_rate.
    """
    annotations, runs, reading = options.annotations, options.runs, options.data_options
    outputs = model.reference.outputs
    if annotations is not None:
        if runs:
            raise InputError("WFDB annotations mark single beats.", "Leave --runs or --annotations out.")
        if model.front_end != "beats":
            raise InputError("WFDB annotations are for a model of heartbeats.", "Leave --annotations out.")
        check_annotations(Path(annotations))
        if not isinstance(data, Dataset):
            data = read.read_data(data, reading, needed=model.signature.channels, trained=model.signature)
    dataset = data_for(model, data, reading)
    rate, labels = dataset.timebase.rate, model.labels
    rows: list[tuple[object, ...]] = []
    for recording in track(dataset.recordings, "Predicting"):
        if options.fixed and isinstance(model, Model):
            results, certain = fixed_results(model, recording), Q15
        else:
            results, certain = float_results(model, recording), 1
        first, last, answers, (confidence, *others) = (
            _in_runs(results, outputs) if runs else _one_by_one(results, outputs)
        )
        rows += zip(
            [recording.source] * len(answers),
            recording.start_s + first / rate,
            recording.start_s + (last + 1) / rate,
            [labels[label] for label in answers],
            confidence / certain,
            *others,
            strict=True,
        )
    if not rows:
        log.warning(
            "There are no results: found no %s in the data.", task_named(model.task).unit(model.front_end)
        )
    table = pd.DataFrame(
        rows,
        columns=["source", "start_s", "end_s", "label", "confidence", *(output.name for output in outputs)],
    )
    if annotations is not None and isinstance(data, Dataset):
        write_annotations(table, data, Path(annotations))
    return table


def _in_runs(results: Results, outputs: Sequence[Output]) -> tuple[Ints, Ints, Ints, list[Array]]:
    bouts = bouts_of(results.first, results.last, results.label)
    merged = [getattr(bouts, output.merged)(results.outputs[output.name]) for output in outputs]
    return bouts.first, bouts.last, bouts.label, [bouts.mean(results.confidence), *merged]


def _one_by_one(results: Results, outputs: Sequence[Output]) -> tuple[Ints, Ints, Ints, list[Array]]:
    named = [results.outputs[output.name] for output in outputs]
    return results.first, results.last, results.label, [results.confidence, *named]
