"""The windows that a classifier of events learns from: those centred on an event, and those far from any."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hartool.arrays import Ints
from hartool.graph import Graph
from hartool.graph.encoding import Encoding
from hartool.graph.stream import run
from hartool.ops.windows import Windows
from hartool.progress import track
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.events.streams import is_spliced, respliced
from hartool.train.events.truth import Events
from hartool.train.examples import Examples
from hartool.train.models import Classifier

_SHIFTS = np.array([0, -0.05, 0.05, -0.1, 0.1])
"""Of a window, from an event's middle."""
_NEAR = 0.25
"""Of a window. One that is this near to an event's middle is neither that event nor background."""
_SPLICINGS = 3
_NEGATIVES, _HARDEST = 4000, 1000


def event_examples(graph: Graph, encoding: Encoding, dataset: Dataset) -> Examples:
    """Every window of each stream in order, and as augmented examples those centred on events and those respliced."""
    windows, background, rng = graph.segmenter, len(dataset.classes) - 1, np.random.default_rng(0)
    assert isinstance(windows, Windows)
    parts = []
    for index, recording in enumerate(track(dataset.recordings, "Computing features")):
        own = _of_stream(graph, encoding, dataset, recording)
        parts.append(replace(own, recordings=np.full(len(own.labels), index)))
        for _ in range(_SPLICINGS * is_spliced(recording)):
            again = respliced(recording, windows, background, dataset.timebase.rate, rng)
            own = _of_stream(graph, encoding, dataset, again)
            # It mixes all of the stream, so it spans it.
            whole = np.ones(len(own.labels), np.int64)
            last = whole * (len(recording.labels) - 1)
            parts.append(
                replace(own, recordings=whole * index, first=whole * 0, last=last, augmented=whole > 0)
            )
    return parts[0].joined(parts[1:])


def _of_stream(graph: Graph, encoding: Encoding, dataset: Dataset, recording: Recording) -> Examples:
    assert isinstance(graph.segmenter, Windows)
    length, background = graph.segmenter.length, len(dataset.classes) - 1
    samples, events = encoding.centre(recording.samples), Events.of(recording.labels, background)
    ends = (events.middle[:, None] + length // 2 + np.rint(_SHIFTS * length).astype(np.int64)).ravel()
    whole = np.flatnonzero((ends >= length - 1) & (ends < len(samples)))
    whole = whole[np.argsort(ends[whole], kind="stable")]
    stream, centred = run(graph, samples), run(graph, samples, at=ends[whole])
    far = _distances(stream.last - length // 2, events.middle) > _NEAR * length
    labels = np.concatenate(
        [np.where(far, background, UNLABELLED), np.repeat(events.label, len(_SHIFTS))[whole]]
    )
    values, first, last = (
        np.concatenate([getattr(stream, n), getattr(centred, n)]) for n in ("values", "first", "last")
    )
    return Examples(
        graph, dataset, values, labels, np.zeros_like(labels), first, last, np.arange(len(labels)) >= len(far)
    )


def _distances(places: Ints, middles: Ints) -> Ints:
    if not len(middles):
        return np.full(len(places), np.iinfo(np.int64).max)
    nearest = np.searchsorted((middles[1:] + middles[:-1]) / 2, places)
    return np.asarray(np.abs(places - middles[nearest]))


def fit_to_hard_negatives(fit: Callable[[Examples], Classifier], examples: Examples) -> Classifier:
    """Fit to a sample of the background, and again with the windows of it that look most like an event."""
    examples, background = examples.labelled, len(examples.dataset.classes) - 1
    negatives, chosen = np.flatnonzero(examples.labels == background), examples.labels != background
    scale = max(1.0, chosen.sum() / _NEGATIVES)
    if len(negatives) <= scale * (_NEGATIVES + _HARDEST):
        return fit(examples)
    chosen[np.random.default_rng(0).choice(negatives, round(scale * _NEGATIVES), replace=False)] = True
    scores = fit(examples.where(chosen)).class_scores(examples.values[negatives])
    lead = scores[:, :-1].max(axis=1) - scores[:, -1]
    chosen[negatives[np.argsort(-lead, kind="stable")[: round(scale * _HARDEST)]]] = True
    return fit(examples.where(chosen))
