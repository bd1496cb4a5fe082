"""Heartbeats: a label for each beat that the model finds, scored as ANSI/AAMI EC57 does, within 150 ms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.blocks import patched
from hartool.graph import Segments
from hartool.graph.stream import Results
from hartool.metrics import Metrics
from hartool.metrics.beats import BeatClassMetrics, BeatMetrics, Detection
from hartool.metrics.confusion import Confusion
from hartool.recording import BEAT_TOLERANCE_S, UNLABELLED, Dataset, Recording
from hartool.train.data.ecg.aami import ESCAPE
from hartool.train.data.labels import TrueLabels, annotated, has_labels, label_counts
from hartool.train.tasks import Answers, Task

_EXCUSED = {"S": ("Q",), "V": ("F", "Q")}
"""The classes that EC57 reports, and the true classes for which that answer is neither right nor wrong."""


class BeatsTask(Task):
    name = "beats"
    finds = True

    def truth(self, recording: Recording, segments: Segments | Results, rate_hz: float | None) -> TrueLabels:
        labels = matched_labels(recording, segments.sample, rate_hz or 1.0)
        return TrueLabels(labels, labels)

    def confusion(self, answers: Answers) -> Confusion:
        return Confusion.total([beat_confusion(*each, answers.dataset) for each in answers])

    def mistakes(self, recording: Recording, results: Results, dataset: Dataset) -> Ints:
        rate_hz, beats = dataset.timebase.rate, annotated(recording)
        truth = matched_labels(recording, results.sample, rate_hz)
        counted = (truth != UNLABELLED) | _scored(recording, recording.start_s + results.sample / rate_hz)
        found = _nearest(results.sample[truth != UNLABELLED], beats)
        return np.union1d(results.sample[counted & (truth != results.label)], np.delete(beats, found))

    def extend(self, metrics: Metrics, answers: Answers) -> Metrics:
        classes = answers.dataset.classes
        records = {name: self.confusion(own) for name, own in answers.by_wearer().items()}
        overall = beat_metrics(Confusion.total(list(records.values())), classes)
        as_bxb = self.confusion(replace(answers, dataset=_escapes_as_s(answers.dataset)))
        return replace(
            metrics,
            detection=overall.detection,
            aami=overall.aami,
            bxb=beat_metrics(as_bxb, classes).aami,
            records={name: beat_metrics(confusion, classes) for name, confusion in records.items()},
        )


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


def beat_confusion(recording: Recording, results: Results, dataset: Dataset) -> Confusion:
    classes, rate_hz = len(dataset.classes), dataset.timebase.rate
    truth = matched_labels(recording, results.sample, rate_hz)
    counted = (truth != UNLABELLED) | _scored(recording, recording.start_s + results.sample / rate_hz)
    confusion = Confusion.of(
        np.where(truth == UNLABELLED, classes, truth)[counted], results.label[counted], classes
    )
    beats = label_counts(recording, classes)
    confusion.counts[:-1, -1] = beats - confusion.counts[:-1].sum(axis=1)
    return confusion


def _scored(recording: Recording, times_s: Floats) -> Mask:
    """A recording that nobody annotated says nothing of false beats."""
    if not has_labels(recording):
        return np.zeros(len(times_s), bool)
    starts, ends = np.sort(np.reshape(recording.unscored_s, (-1, 2)), axis=0).T
    return np.asarray(np.searchsorted(starts, times_s, "right") == np.searchsorted(ends, times_s))


def _escapes_as_s(dataset: Dataset) -> Dataset:
    if "S" not in dataset.classes:
        return dataset
    recordings, rate_hz = [], dataset.timebase.rate
    for recording in dataset.recordings:
        marked, beats = (
            (np.array(recording.marks.get(ESCAPE, ())) - recording.start_s) * rate_hz,
            annotated(recording),
        )
        if len(marked) and len(beats):
            nearest = beats[_nearest(marked, beats)]
            escapes = np.unique(nearest[np.abs(nearest - marked) <= 2])  # resampling moves a beat
            recording = replace(
                recording, labels=patched(recording.labels, escapes, dataset.classes.index("S"))
            )
        recordings.append(recording)
    return replace(dataset, recordings=tuple(recordings))


def beat_metrics(confusion: Confusion, classes: Sequence[str]) -> BeatMetrics:
    matrix = confusion.counts
    beats, missed, false = confusion.n, int(matrix[:, -1].sum()), int(matrix[-1].sum())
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
