"""Scoring heartbeats as ANSI/AAMI EC57 does: beat by beat, within 150 ms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.graph.stream import Results
from hartool.metrics import Metrics
from hartool.metrics.beats import BeatClassMetrics, BeatMetrics, Detection
from hartool.recording import BEAT_TOLERANCE_S, UNLABELLED, Dataset, Recording
from hartool.train.evaluation.scoring import class_metrics
from hartool.train.frontends import TestedRecording

_EXCUSED = {"S": ("Q",), "V": ("F", "Q")}
"""The classes that EC57 reports, and the true classes for which that answer is neither right nor wrong."""


def annotated(recording: Recording) -> Ints:
    return np.flatnonzero(recording.labels != UNLABELLED)


def matched_labels(recording: Recording, samples: Ints, rate_hz: float) -> Ints:
    """The class of the annotated beat that each of `samples` pairs with. Each of a pair is the other's nearest."""
    beats = annotated(recording)
    if not len(beats) or not len(samples):
        return np.full(len(samples), UNLABELLED)
    nearest = beats[_nearest(samples, beats)]
    mutual = _nearest(nearest, samples) == np.arange(len(samples))
    close = np.abs(nearest - samples) <= BEAT_TOLERANCE_S * rate_hz
    return np.where(mutual & close, recording.labels[nearest], UNLABELLED)


def _nearest(samples: Ints, among: Ints) -> Ints:
    return np.searchsorted((among[1:] + among[:-1]) / 2, samples)


def beat_confusion(recording: Recording, results: Results, dataset: Dataset) -> Ints:
    """A confusion matrix with a last row for false beats, and a last column for missed ones."""
    classes, rate_hz = len(dataset.classes), dataset.rate_hz or 1.0
    truth = matched_labels(recording, results.sample, rate_hz)
    counted = (truth != UNLABELLED) | _scored(recording, recording.start_s + results.sample / rate_hz)
    matrix = np.zeros((classes + 1, classes + 2), np.int64)
    np.add.at(matrix, (truth[counted], results.label[counted]), 1)
    beats = np.bincount(recording.labels[annotated(recording)], minlength=classes)
    matrix[:-1, -1] = beats - matrix[:-1].sum(axis=1)
    return matrix


def _scored(recording: Recording, times_s: Floats) -> Mask:
    """A recording that nobody annotated says nothing of false beats."""
    if not len(annotated(recording)):
        return np.zeros(len(times_s), bool)
    starts, ends = np.sort(np.reshape(recording.unscored_s, (-1, 2)), axis=0).T
    return np.asarray(np.searchsorted(starts, times_s, "right") == np.searchsorted(ends, times_s))


def with_beat_metrics(figures: Metrics, trials: Sequence[TestedRecording], dataset: Dataset) -> Metrics:
    """`figures`, with missed and false beats counted as errors, and with EC57's figures."""
    records: dict[str, Ints] = {}
    for trial in trials:
        name = trial.recording.subject or trial.recording.source
        records[name] = records.get(name, 0) + beat_confusion(trial.recording, trial.fixed, dataset)
    total = np.sum(list(records.values()), axis=0)
    floats = np.sum([beat_confusion(trial.recording, trial.floats, dataset) for trial in trials], axis=0)
    per_class = class_metrics(total, dataset.classes)
    overall = beat_metrics(total, dataset.classes)
    return replace(
        figures,
        protocol=figures.protocol
        if trials[0].aligned
        else f"{figures.protocol}; end to end, on detected beats",
        n=overall.detection.beats,
        float_accuracy=_accuracy(floats),
        fixed_accuracy=_accuracy(total),
        majority_n=overall.detection.beats,
        majority_accuracy=_accuracy(total),
        macro_f1=float(np.mean([each.f1 for each in per_class.values() if each.support])),
        per_class=per_class,
        detection=overall.detection,
        aami=overall.aami,
        records={name: beat_metrics(matrix, dataset.classes) for name, matrix in records.items()},
    )


def beat_metrics(matrix: Ints, classes: Sequence[str]) -> BeatMetrics:
    """From a `beat_confusion`, or a sum of them."""
    beats, missed, false = int(matrix[:-1].sum()), int(matrix[:, -1].sum()), int(matrix[-1].sum())
    found = beats - missed
    detection = Detection(found / max(beats, 1), found / max(found + false, 1), beats, missed, false)
    aami = {}
    for name in (name for name in _EXCUSED if name in classes):
        index = classes.index(name)
        excused = [at for at, other in enumerate(classes) if other in _EXCUSED[name]]
        right, support = int(matrix[index, index]), int(matrix[index].sum())
        wrong = int(np.delete(matrix[:, index], [index, *excused]).sum())
        negatives = int(np.delete(np.delete(matrix[:, :-1], index, axis=0), index, axis=1).sum())
        aami[name] = BeatClassMetrics(
            sensitivity=right / max(support, 1),
            ppv=right / max(right + wrong, 1),
            fpr=wrong / max(wrong + negatives, 1),
            f1=2 * right / max(support + right + wrong, 1),
            support=support,
            true_positives=right,
            false_positives=wrong,
        )
    return BeatMetrics(detection, aami)


def _accuracy(matrix: Ints) -> float:
    return float(np.trace(matrix[:-1]) / max(matrix.sum(), 1))
