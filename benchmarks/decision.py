"""The tables of `docs/results/decision.md`: HAPT's six basic classes, in fixed point, on the official test subjects.

python benchmarks/decision.py [SECTION ...]
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain

import numpy as np
from pages import markdown, regenerate
from scipy.spatial.transform import Rotation
from sections import public_set

from hartool import train_model
from hartool.arrays import Array
from hartool.graph.stream import Results, step_chain
from hartool.metrics.protocol import Protocol
from hartool.model import Model
from hartool.ops.decide import Decide
from hartool.quantize.evaluator import FIXED
from hartool.quantize.primitives import Q15
from hartool.quantize.quantizer import Quantized, quantize_stage
from hartool.quantize.rules import ScaleConstraint
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.labels import labelled_runs, span_truth
from hartool.train.data.selection import keep_subjects, translated
from hartool.train.decision import decision_stages
from hartool.train.evaluation.scoring import fixed_results, measure

MODELS = ("hf-svm", "dpl", "linear", "mlp", "tree", "forest", "cnn")
SMOOTHED = ("hf-svm", "tree", "forest")
THRESHOLDS = (0.8, 0.95)
AUGMENTED = "linear"
TILT_DEGREES = 15


@dataclass(frozen=True, eq=False)
class Stream:
    recording: Recording
    """Labelled with the model's classes."""
    transitions: list[tuple[int, int]]
    results: Results

    @property
    def truth(self) -> Array:
        return span_truth(self.recording.labels, self.results.first, self.results.last).pure


def streams_of(model: Model, test: Dataset) -> list[Stream]:
    streams = []
    for recording in test.recordings:
        known = replace(recording, labels=translated(recording.labels, test.classes, model.classes))
        others = np.where(known.labels == UNLABELLED, recording.labels, UNLABELLED)
        streams.append(Stream(known, labelled_runs(others), fixed_results(model, recording)))
    return streams


def confidence_row(streams: Sequence[Stream]) -> str:
    right = np.concatenate([(s.results.label == s.truth)[s.truth != UNLABELLED] for s in streams])
    confidence = np.concatenate([s.results.confidence[s.truth != UNLABELLED] for s in streams]) / Q15
    bins = np.minimum(confidence * 10, 9).astype(int)
    error = np.abs(np.bincount(bins, confidence - right)).sum() / len(right)
    # Of each transition, the lowest confidence among the windows whose middle lies in it.
    lowest = np.array(
        [
            s.results.confidence[(start <= middle) & (middle < stop)].min(initial=Q15) / Q15
            for s in streams
            for middle in [(s.results.first + s.results.last) // 2]
            for start, stop in s.transitions
        ]
    )
    cells = [f"{confidence.mean():.1%}", f"{error:.1%}"]
    for threshold in THRESHOLDS:
        kept = confidence >= threshold
        cells += [f"{1 - kept.mean():.1%}", f"{right[kept].mean():.1%}" if kept.any() else "-"]
        cells.append(f"{(lowest < threshold).sum()} of {len(lowest)}")
    return " | ".join(cells)


def smoothed(model: Model, streams: Sequence[Stream], smooth: int) -> list[Stream]:
    """What the model would answer with `--smooth`, from the integer scores that it has given."""
    decide, scorer = model.reference.stages[-1], replace(model.fixed, stages=model.fixed.stages[:-1])
    assert isinstance(decide, Decide)
    scale, counts = model.fixed.stages[-1].scale[2:], streams[0].results.scores
    stages = [Quantized(scorer.stages[-1], scorer.output(fixed=True), scale, counts)]
    for op in decision_stages(decide.gain, len(model.classes), smooth):
        stages.append(
            quantize_stage(op, stages[-1], stages[-1].counts * stages[-1].scale, 16, ScaleConstraint())
        )
    ops = [stage.op for stage in stages[1:]]
    labels = [step_chain(ops, None, stream.results.scores, FIXED)[1][:, 0] for stream in streams]
    return [replace(s, results=replace(s.results, label=new)) for s, new in zip(streams, labels, strict=True)]


def smoothing_row(streams: Sequence[Stream], rate_hz: float) -> str:
    right, flips, delays = [], 0, []
    for stream in streams:
        results, truth = stream.results, stream.truth
        right.append((results.label == truth)[truth != UNLABELLED])
        flips += ((np.diff(results.label) != 0) & (np.diff(truth) == 0) & (truth[1:] != UNLABELLED)).sum()
        for start, stop in labelled_runs(stream.recording.labels):
            inside = (start <= results.sample) & (results.sample < stop)
            found = results.sample[inside & (results.label == stream.recording.labels[start])]
            delays.append((found[0] - start) / rate_hz if len(found) else np.nan)
    return (
        f"{np.concatenate(right).mean():.1%} | {flips} | {np.nanmean(delays):.1f} s "
        f"| {np.isnan(delays).sum()} of {len(delays)}"
    )


def tilted(test: Dataset) -> Dataset:
    """Each recording as if the phone sat at an angle, about an axis of its own."""
    axes = np.random.default_rng(0).standard_normal((len(test.recordings), 3))
    turns = Rotation.from_rotvec(TILT_DEGREES * axes / np.linalg.norm(axes, axis=1)[:, None], degrees=True)
    recordings = (
        replace(r, samples=(r.samples.reshape(-1, 3) @ turn).reshape(r.samples.shape))
        for r, turn in zip(test.recordings, turns.as_matrix(), strict=True)
    )
    return replace(test, recordings=tuple(recordings))


@cache
def _streamed(name: str) -> tuple[Model, list[Stream]]:
    model, full = train_model(public_set("hapt", task="basic"), name), public_set("hapt")
    return model, streams_of(model, keep_subjects(full, full.test_subjects))


def confidence() -> str:
    each = chain(*([f"Unknown at {t}", "Right of the rest", "Transitions"] for t in THRESHOLDS))
    rows = [[f"`{name}`", confidence_row(_streamed(name)[1])] for name in MODELS]
    return markdown(["Model", "Mean confidence", "Calibration error", *each], rows)


def smoothing() -> str:
    rate = public_set("hapt").rate_hz
    rows = [
        [f"`{name}`", n, smoothing_row(smoothed(*_streamed(name), n), rate)]
        for name in SMOOTHED
        for n in range(4)
    ]
    return markdown(["Model", "`--smooth`", "Accuracy", "Flips", "Delay", "Missed"], rows)


def augmentation() -> str:
    basic, rows = public_set("hapt", task="basic"), []
    for copies in (0, 2):
        model = train_model(basic, AUGMENTED, augment=copies)
        turned = measure(model, tilted(keep_subjects(basic, basic.test_subjects)), Protocol())
        rows.append([str(copies), f"{model.test.fixed_accuracy:.1%}", f"{turned.fixed_accuracy:.1%}"])
    return markdown(["`--augment`", "As recorded", f"Tilted by {TILT_DEGREES}°"], rows)


if __name__ == "__main__":
    regenerate(
        "decision.md", {each.__name__: each for each in (confidence, smoothing, augmentation)}, __doc__
    )
