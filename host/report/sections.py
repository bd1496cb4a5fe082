"""The figures of each section of a page about one model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.host.bench.streaming import Benchmark
from hartool.host.report import events
from hartool.host.report.timeline import timeline, wearers
from hartool.metrics import Metrics
from hartool.metrics.confusion import ClassMetrics
from hartool.metrics.protocol import Protocol
from hartool.metrics.wearers import MountingMetrics
from hartool.model import Model
from hartool.modelfile import model_hash
from hartool.quantize.losses import excessive_loss
from hartool.train.data.mountings import MOUNTINGS
from hartool.train.evaluation.scoring import answerable, score
from hartool.train.tasks import Answers, task_named

_MOST_MISTAKES = 12
_BINS = 40


@dataclass(frozen=True)
class ConfusionTable:
    counts: Sequence[Sequence[int]]
    labels: Sequence[str]
    """Of the columns. Unknown is one only if it was answered."""
    per_class: dict[str, ClassMetrics]
    macro_f1: float
    mistakes: list[tuple[int, str, str]]
    """The commonest: how often which class was taken for which."""


@dataclass(frozen=True)
class Latency:
    counted: str
    """`cycles` or `instructions`."""
    bins: list[int]
    low: int
    high: int


def confusion_section(
    counts: Sequence[Sequence[int]],
    labels: Sequence[str],
    per_class: dict[str, ClassMetrics],
    macro_f1: float,
) -> ConfusionTable | None:
    matrix = np.array(counts)
    if not any(each.support for each in per_class.values()):
        return None
    mistakes = [
        (int(n), labels[true], labels[at]) for (true, at), n in np.ndenumerate(matrix) if true != at and n
    ]
    return ConfusionTable(
        counts,
        labels[: len(matrix) + bool(matrix[:, -1].any())],
        per_class,
        macro_f1,
        sorted(mistakes, key=lambda mistake: -mistake[0])[:_MOST_MISTAKES],
    )


def model_sections(
    model: Model,
    metrics: Metrics,
    answers: Answers,
    device: Benchmark | None,
    why_no_device: str | None = None,
    mountings: Sequence[MountingMetrics] = (),
) -> dict[str, object]:
    """`metrics` are those of `answers`: the integer reference's, or the device's own."""
    everyone = wearers(model, answers)
    scored = [wearer for wearer in everyone if wearer.accuracy is not None]
    shown = dict.fromkeys([scored[len(scored) // 2], scored[0]] if scored else everyone[:2])
    on_device = device is not None and metrics is device.test
    answered, labels = answerable(metrics, model)
    return {
        **(events.sections(model, answers) if metrics.events else {}),
        "model": model,
        "hash": model_hash(model).hex(),
        "segments": task_named(model.task).unit(model.front_end),
        "metrics": metrics,
        "loss": excessive_loss(model),
        "on_device": on_device,
        "reference": _of_the_reference(model, device) if device and on_device else metrics,
        "device": device,
        "why_no_device": why_no_device,
        "confusion": confusion_section(answered.confusion, labels, answered.per_class, metrics.macro_f1),
        "wearers": scored,
        "mountings": mountings,
        "mounting_names": MOUNTINGS,
        "timelines": [timeline(model, wearer) for wearer in shown],
        "latency": _latency(device) if device else None,
    }


def _of_the_reference(model: Model, device: Benchmark) -> Metrics:
    """How the integer reference did on what the device was sent."""
    answers = replace(device.answers, results=[run.fixed for run in device.runs])
    return score(task_named(model.task), answers, Protocol(), [run.floats for run in device.runs])


def _latency(device: Benchmark) -> Latency | None:
    """The first result of a recording includes filling the first segment, so the histogram leaves it out."""
    counted = "cycles" if device.cost.cycles else "instructions"
    counts = np.concatenate([run.device[counted][1:] for run in device.runs]).astype(np.int64)
    if not counts.any() or device.cost.per != "result":
        return None
    return Latency(
        counted,
        np.histogram(counts, min(_BINS, int(np.ptp(counts)) + 1))[0].tolist(),
        int(counts.min()),
        int(counts.max()),
    )
