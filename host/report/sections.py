"""The figures of each section of a page about one model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.host.bench.streaming import Benchmark
from hartool.host.report.answers import Answered, grouped
from hartool.host.report.timeline import timeline
from hartool.metrics import ClassMetrics, Metrics
from hartool.model import Model
from hartool.modelfile import model_hash
from hartool.train.evaluation.scoring import agreeing, class_metrics, macro_f1, true_labels
from hartool.train.frontends import front_of

_MOST_MISTAKES = 12
_BINS = 40


@dataclass(frozen=True)
class Confusion:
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
    results_a_second: float | None


def confusion_section(counts: Sequence[Sequence[int]], labels: Sequence[str]) -> Confusion | None:
    matrix = np.array(counts)
    if not matrix.any():
        return None
    mistakes = [
        (int(n), labels[true], labels[at]) for (true, at), n in np.ndenumerate(matrix) if true != at and n
    ]
    return Confusion(
        counts,
        labels[: len(matrix) + bool(matrix[:, -1].any())],
        class_metrics(matrix, labels[:-1]),
        macro_f1(matrix),
        sorted(mistakes, key=lambda mistake: -mistake[0])[:_MOST_MISTAKES],
    )


def model_sections(
    model: Model,
    figures: Metrics | None,
    answered: Sequence[Answered],
    device: Benchmark | None,
    why_no_device: str | None = None,
) -> dict[str, object]:
    """Accuracy is that of `figures`, or else of `device`."""
    tested, groups = figures or device, grouped(answered)
    assert tested is not None
    scored = [group for group in groups if group.labelled]
    shown = dict.fromkeys([scored[len(scored) // 2], scored[0]] if scored else groups[:2])
    return {
        "model": model,
        "hash": model_hash(model).hex(),
        "segments": front_of(model.reference).name,
        "figures": figures,
        "device": device,
        "why_no_device": why_no_device,
        "confusion": confusion_section(tested.confusion, model.labels),
        "groups": scored,
        "timelines": [timeline(model, group) for group in shown],
        "latency": _latency(model, device) if device else None,
    }


def reference_metrics(model: Model, device: Benchmark) -> dict[str, float | None]:
    """How the integer reference did on what the device was sent."""
    runs = device.runs
    right = sum(int((true_labels(model, r.recording, r.fixed).pure == r.fixed.label).sum()) for r in runs)
    agreed, compared = np.sum([agreeing(run.floats, run.fixed) for run in runs], axis=0).tolist()
    return {
        "fixed_accuracy": right / device.labelled if device.labelled else None,
        "fixed_agreement": agreed / max(compared, 1),
    }


def _latency(model: Model, device: Benchmark) -> Latency | None:
    """The first result of a recording includes filling the first segment, so the histogram leaves it out."""
    counted = "cycles" if device.cost.cycles else "instructions"
    counts = np.concatenate([run.device[counted][1:] for run in device.runs]).astype(np.int64)
    if not counts.any():
        return None
    rate, samples = (
        model.signature.rate_hz,
        sum(int(run.fixed.sample[-1]) + 1 for run in device.runs if len(run.fixed)),
    )
    return Latency(
        counted,
        np.histogram(counts, min(_BINS, int(np.ptp(counts)) + 1))[0].tolist(),
        int(counts.min()),
        int(counts.max()),
        device.n * rate / samples if rate and samples else None,
    )
